//! Graphs: reading and generating them, placing their vertices, and cutting them into shards.
//!
//! Vertices are numbered in the order of their ids, never by anything that the edges decide, so a
//! number reveals no more than the vertex list does. Throughout, an *id* is the text that the user
//! wrote, and a *number* is a vertex's position among the ids.

mod adjacency;
mod counting_sort;
mod csr;
mod decimals;
mod derive;
mod edge;
pub mod generate;
mod graph;
mod hashing;
mod ids;
mod keywords;
mod merge;
mod placement;
mod ranked_set;
mod ratings;
mod read;
mod shard;
mod side;
#[doc(hidden)]
pub mod store;
mod vertex_data;

pub use adjacency::Adjacency;
#[doc(hidden)]
pub use counting_sort::distribute;
#[doc(hidden)]
pub use decimals::Decimals;
pub use derive::Origin;
pub use edge::Shape;
pub use graph::Graph;
#[doc(hidden)]
pub use ids::checked_name;
pub use ids::{Ids, MAX_ID_BYTES, MAX_VERTICES};
pub use keywords::Keywords;
pub use placement::Placement;
#[doc(hidden)]
pub use placement::TextColumn;
pub use pregion_dc_config::Duplicates;
#[doc(hidden)]
pub use read::PlacementFile;
#[doc(hidden)]
pub use read::SourceRows;
#[doc(hidden)]
pub use read::VERTEX as VERTEX_COLUMN;
pub use read::{ReadOptions, Rows, read_vertex_weights};
pub use shard::{Border, Crossing, Shard, ShardError};
pub use side::Side;
pub use vertex_data::VertexData;
