//! The part of a graph that one region may know.

mod file;
mod join;
mod split;

use pregion_dc_config::{Duplicates, RegionId};

pub use self::file::ShardError;
use crate::adjacency::Adjacency;
use crate::ids::Ids;
use crate::vertex_data::VertexData;

/// A region's own vertices, and the edges with an end among them.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Shard {
    /// Whose shard this is.
    pub region: RegionId,
    /// Whether each edge is listed both ways.
    pub undirected: bool,
    /// Whether the graph is directed, but one row of its file can stand for an arc each way. Noise
    /// that hides a row must then hide both.
    pub mixed_direction: bool,
    /// The rule that was applied to repeated edges. `None` in a shard from a release that did not
    /// record it, and that kept either the first weight or all of them.
    pub duplicates: Option<Duplicates>,
    /// The region's own vertices, numbered by position.
    pub ids: Ids,
    /// The numbers that each vertex has for a vertex program to start from, if any.
    pub data: VertexData,
    /// For each own vertex, the own vertices that have an edge to it.
    pub local: Adjacency,
    /// The edges shared with each other region, in the topology's order.
    pub borders: Vec<Border>,
}

impl Shard {
    /// How many edges it lists. An undirected one is listed both ways.
    pub fn listed_edges(&self) -> usize {
        self.local.edge_count() + self.borders.iter().map(Border::listed_edges).sum::<usize>()
    }

    /// Forgets the edges' weights.
    pub fn drop_weights(&mut self) {
        self.duplicates = self.duplicates.map(Duplicates::without_weights);
        self.local.weights = None;
        for Border { outgoing, incoming, .. } in &mut self.borders {
            outgoing.edges.weights = None;
            incoming.edges.weights = None;
        }
    }
}

/// The cut edges between a region and one peer.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Border {
    /// The other region.
    pub peer: RegionId,
    /// Edges from own vertices to the peer's.
    pub outgoing: Crossing,
    /// Edges from the peer's vertices to own ones.
    pub incoming: Crossing,
}

impl Border {
    /// How many edges it lists, both ways together.
    pub fn listed_edges(&self) -> usize {
        self.outgoing.edges.edge_count() + self.incoming.edges.edge_count()
    }
}

/// The cut edges from one region to another.
///
/// Only the vertices that these edges touch are numbered, on each side in the order of their ids.
/// Both regions therefore hold the same `edges`, and neither needs the other's vertex numbers.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Crossing {
    /// For each target, its sources.
    pub edges: Adjacency,
    /// How many sources there are.
    pub sources: u32,
    /// The shard's vertex number for each source if the edges are outgoing, or else for each
    /// target.
    pub own_ends: Vec<u32>,
    /// A hash of the edges and of both sides' ids. The two regions must agree on it.
    pub digest: [u8; 32],
}
