//! Regions, their privacy levels, the links between them, and what each allows.

mod address;
mod duplicates;
mod from_places;
mod place;
mod place_map;
mod region;
mod site;
mod site_file;
mod toml_file;
mod topology;
mod topology_file;

pub use address::Address;
pub use duplicates::Duplicates;
#[doc(hidden)]
pub use place::Place;
#[doc(hidden)]
pub use place_map::PlaceMap;
pub use place_map::Unplaced;
pub use region::{Level, MAX_REGIONS, Region, RegionId, Regions};
pub use site::{DataSet, Metrics, Policy, SiteConfig, Source, Terms};
pub use toml_file::TomlFile;
pub use topology::{Link, Topology};
