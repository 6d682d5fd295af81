//! The loops over vertices and edges.
//!
//! How work is cut into pieces, and the order in which floats are added, depend on the data alone.
//! So any number of threads gives the same bits.

mod buffer;
mod chunk;
mod edges;
mod sparsity;
mod states;
mod tile;

pub(crate) use buffer::MessageBuffer;
pub(crate) use edges::TiledEdges;
pub(crate) use states::{Received, VertexStates};
