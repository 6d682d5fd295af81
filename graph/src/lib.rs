//! Graphs: reading and generating them, placing their vertices, and cutting them into shards.
//!
//! Vertices are numbered in the order of their ids, never by anything that the edges decide, so a
//! number reveals no more than the vertex list does.

mod adjacency;
mod build;
mod decimals;
mod derive;
pub mod generate;
mod graph;
mod ids;
mod keywords;
mod placement;
mod ranked_set;
mod ratings;
mod read;
mod shard;
#[doc(hidden)]
pub mod store;
mod vertex_data;

pub use adjacency::Adjacency;
#[doc(hidden)]
pub use build::distribute;
#[doc(hidden)]
pub use decimals::Decimals;
pub use derive::Origin;
pub use graph::{Graph, Shape};
pub use ids::{Ids, MAX_ID_BYTES, MAX_VERTICES};
pub use keywords::Keywords;
pub use placement::Placement;
pub use ratings::Side;
pub use read::{ReadOptions, Rows};
#[doc(hidden)]
pub use read::{VERTEX as VERTEX_COLUMN, keys::checked_name};
pub use shard::{Border, Crossing, Shard, ShardError};
pub use vertex_data::{VertexData, read_vertex_weights};
