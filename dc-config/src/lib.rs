//! Regions, their privacy levels, the links between them, and what each allows.

mod address;
mod region;
mod site;
mod site_file;
mod toml_file;
mod topology;
mod topology_file;

pub use address::Address;
pub use region::{Level, MAX_REGIONS, Region, RegionId, Regions};
pub use site::{DataSet, Metrics, Policy, SiteConfig, Source, Terms};
pub use toml_file::TomlFile;
pub use topology::{Link, Topology};
