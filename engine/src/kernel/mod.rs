//! The loops over vertices and edges.
//!
//! Work is cut into pieces by the data alone, and floats are added in an order fixed by the data
//! alone, so any number of threads gives the same bits.

mod degrees;
mod edges;
mod field;
mod inbox;
mod lane;
mod scene;
pub(crate) mod threads;
mod tile;
mod vertices;

pub(crate) use degrees::{DegreeView, Degrees};
pub(crate) use edges::Edges;
pub(crate) use field::Field;
pub(crate) use inbox::Inbox;
pub(crate) use lane::Lane;
pub(crate) use vertices::Vertices;

/// With fewer than one position in this many in use, visiting just those beats visiting all.
const SPARSE_RATIO: usize = 32;

fn is_sparse(used: usize, all: usize) -> bool {
    used.saturating_mul(SPARSE_RATIO) < all
}
