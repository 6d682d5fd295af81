//! Shortest paths in a stored graph: exactly by search, or as upper bounds from sketches.

mod ball;
mod build_sketches;
mod joined_graph;
mod length;
mod path;
mod sketch;

pub(super) use self::ball::{Ball, Bound};
pub use self::build_sketches::{Centres, Sketching};
pub(super) use self::build_sketches::{keyword_sketches, vertex_sketches};
pub(super) use self::joined_graph::{JoinedGraph, LengthStats, PrivateEdge};
pub(super) use self::length::Length;
pub(super) use self::path::{PathTo, shorter};
pub(super) use self::sketch::{KeywordSketchEntry, Sketches};
