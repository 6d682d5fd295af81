//! Where a graph comes from, and whether it is the kind that an algorithm needs.

pub(crate) mod duplicates;
mod generator;
mod graph_file;
pub(crate) mod peeling;
mod placement;
mod requirements;
mod source;
mod source_file;

pub(crate) use self::generator::Generator;
pub use self::graph_file::GraphFile;
pub(crate) use self::graph_file::serialize_path;
pub use self::placement::PlaceBy;
pub(crate) use self::placement::{PlacementOptions, Placer, RegionsSource};
pub(crate) use self::requirements::{
    Requirement, check_named_vertices, cut_shards, read_options_for,
};
pub use self::source::GraphSource;
pub use self::source_file::SourceFile;
pub(crate) use self::source_file::SourceList;
