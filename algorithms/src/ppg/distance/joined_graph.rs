//! The stored public edges with a few private ones laid over them, so that neither is copied.

use pregion_graph::store::Lists;

use super::length::Length;

/// What it costs to visit a vertex, in edges. It is a cache miss or two.
const VERTEX_COST: usize = 8;

pub(crate) struct JoinedGraph<'a> {
    /// Each public vertex's public neighbours.
    pub neighbours: Lists<'a, u32>,
    /// The length of each public edge, or empty if all are as long as `uniform_length`.
    pub lengths: &'a [u64],
    uniform_length: Length,
    /// Both directions of each private edge, sorted.
    private_edges: Vec<PrivateEdge>,
    pub vertex_count: usize,
    pub stats: LengthStats,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PrivateEdge {
    pub from: u32,
    pub to: u32,
    pub length: Length,
}

/// What is known of the lengths of all edges.
#[derive(Clone, Copy)]
pub(crate) struct LengthStats {
    pub shortest: Length,
    pub longest: Length,
    /// Their greatest common divisor, which therefore divides every path's length.
    pub gcd: Length,
}

impl LengthStats {
    pub const NO_EDGES: Self =
        Self { shortest: Length::INFINITE, longest: Length::ZERO, gcd: Length::ZERO };

    pub fn including(self, length: Length) -> Self {
        Self {
            shortest: self.shortest.min(length),
            longest: self.longest.max(length),
            gcd: length.gcd(self.gcd),
        }
    }

    /// Whether all edges are equally long.
    pub fn is_uniform(self) -> bool {
        self.shortest >= self.longest
    }

    /// The least length from `length` up that a path could have.
    pub fn round_up(self, length: Length) -> Length {
        Length(length.0.checked_next_multiple_of(self.gcd.0).unwrap_or(length.0))
    }
}

impl<'a> JoinedGraph<'a> {
    /// The public graph alone.
    pub fn public(neighbours: Lists<'a, u32>, lengths: &'a [u64], stats: LengthStats) -> Self {
        Self {
            neighbours,
            lengths,
            uniform_length: stats.shortest,
            private_edges: Vec::new(),
            vertex_count: neighbours.count(),
            stats,
        }
    }

    /// This public graph with private edges, and with `new_vertices` numbered after its own.
    pub fn with_private(&self, mut private_edges: Vec<PrivateEdge>, new_vertices: usize) -> Self {
        private_edges.sort_unstable();
        let stats =
            private_edges.iter().fold(self.stats, |stats, edge| stats.including(edge.length));
        Self { private_edges, vertex_count: self.vertex_count + new_vertices, stats, ..*self }
    }

    #[inline(always)]
    pub fn for_each_edge(&self, vertex: u32, mut visit: impl FnMut(u32, Length)) {
        let span = self.neighbours.span(vertex);
        let lengths = self.lengths.get(span.clone()).unwrap_or_default();
        for (at, &to) in self.neighbours.values()[span].iter().enumerate() {
            visit(to, lengths.get(at).map_or(self.uniform_length, |&length| Length(length)));
        }
        let first = self.private_edges.partition_point(|edge| edge.from < vertex);
        for edge in self.private_edges[first..].iter().take_while(|edge| edge.from == vertex) {
            visit(edge.to, edge.length);
        }
    }

    /// The *work* of visiting a vertex and its edges, measured in edges. Searches are balanced by
    /// it.
    #[inline]
    pub fn cost(&self, vertex: u32) -> usize {
        VERTEX_COST + self.neighbours.span(vertex).len()
    }
}
