//! Regions, their privacy levels, and the links between them.

mod region;
mod toml_file;
mod topology;
mod topology_file;

pub use region::{Level, MAX_REGIONS, Region, RegionId, Regions};
pub use toml_file::TomlFile;
pub use topology::{Link, Topology};
