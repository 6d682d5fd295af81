//! The stored public edges with a few private ones laid over them.

use pregion_graph::store::Lists;

use super::length::Length;

#[derive(Clone)]
pub(super) struct Network<'a> {
    pub neighbours: Lists<'a, u32>,
    /// Empty if each public edge is as long as `unit`.
    pub lengths: &'a [u64],
    pub unit: Length,
    /// Both directions of each private edge, in order.
    pub overlay: Vec<(u32, u32, Length)>,
    pub vertex_count: usize,
    pub spread: Spread,
}

/// What all edge lengths have in common.
#[derive(Clone, Copy)]
pub(super) struct Spread {
    pub shortest: Length,
    pub longest: Length,
    /// Divides every length.
    pub grain: Length,
}

impl Spread {
    pub const NO_EDGES: Self =
        Self { shortest: Length::FAR, longest: Length::ZERO, grain: Length::ZERO };

    pub fn with(self, length: Length) -> Self {
        Self {
            shortest: self.shortest.min(length),
            longest: self.longest.max(length),
            grain: length.common_divisor(self.grain),
        }
    }

    pub fn is_uniform(self) -> bool {
        self.shortest >= self.longest
    }

    /// The least length from `length` up that a path could have.
    pub fn rounded_up(self, length: Length) -> Length {
        Length(length.0.checked_next_multiple_of(self.grain.0).unwrap_or(length.0))
    }
}

impl Network<'_> {
    pub fn with(&self, mut overlay: Vec<(u32, u32, Length)>, new_vertices: usize) -> Self {
        overlay.sort_unstable();
        let spread = overlay.iter().fold(self.spread, |spread, edge| spread.with(edge.2));
        Self { overlay, vertex_count: self.vertex_count + new_vertices, spread, ..*self }
    }

    #[inline(always)]
    pub fn for_each_edge(&self, vertex: u32, mut visit: impl FnMut(u32, Length)) {
        let span = self.neighbours.span(vertex);
        let lengths = self.lengths.get(span.clone()).unwrap_or_default();
        for (at, &to) in self.neighbours.values()[span].iter().enumerate() {
            visit(to, lengths.get(at).map_or(self.unit, |&length| Length(length)));
        }
        let private = &self.overlay[self.overlay.partition_point(|edge| edge.0 < vertex)..];
        for &(_, to, length) in private.iter().take_while(|edge| edge.0 == vertex) {
            visit(to, length);
        }
    }

    /// What it costs to visit a vertex and its edges, in edges. The vertex is a cache miss or two.
    #[inline]
    pub fn cost(&self, vertex: u32) -> usize {
        8 + self.neighbours.span(vertex).len()
    }
}
