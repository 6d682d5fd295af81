//! What one thread parses from one stretch of a file.

use super::keys::Key;
use crate::edge::{Edge, Weight};

/// A chunk of about this size is neither slow to sort nor costly to grow.
pub(super) const EDGES_PER_CHUNK: usize = 1 << 16;

#[derive(Default)]
pub(super) struct Chunk<W> {
    /// Their ends are keys, until the builder replaces them with vertex numbers.
    pub edges: Vec<Edge<W>>,
    /// The positions in `edges` of those that the file marks individually as undirected.
    pub undirected: Vec<usize>,
    /// Vertices that exist even if they have no edge, by the id space that they are in.
    pub declared_sources: Vec<Key>,
    pub declared_targets: Vec<Key>,
    /// How many edges were left out for a missing value.
    pub dropped: usize,
}

impl<W: Weight> Chunk<W> {
    #[inline]
    pub fn push(&mut self, source: Key, target: Key, weight: f64, is_undirected: bool) {
        if is_undirected {
            self.undirected.push(self.edges.len());
        }
        self.edges.push(Edge { source: source.0, target: target.0, weight: W::new(weight) });
    }

    pub fn keys(&self) -> impl Iterator<Item = Key> {
        let ends = self.edges.iter().flat_map(|edge| [Key(edge.source), Key(edge.target)]);
        ends.chain(self.declared_sources.iter().chain(&self.declared_targets).copied())
    }

    pub fn source_keys(&self) -> impl Iterator<Item = Key> {
        self.edges.iter().map(|edge| Key(edge.source)).chain(self.declared_sources.iter().copied())
    }

    pub fn target_keys(&self) -> impl Iterator<Item = Key> {
        self.edges.iter().map(|edge| Key(edge.target)).chain(self.declared_targets.iter().copied())
    }

    /// Adds the reverse of each edge that is marked as undirected. It goes right after that edge,
    /// so that both directions agree on which of two weights is first.
    pub fn add_reverse_edges(&mut self) {
        if self.undirected.is_empty() {
            return;
        }
        let mut undirected = self.undirected.iter().copied().peekable();
        let mut edges = Vec::with_capacity(self.edges.len() + self.undirected.len());
        for (position, &edge) in self.edges.iter().enumerate() {
            edges.push(edge);
            if undirected.next_if_eq(&position).is_some() && edge.source != edge.target {
                edges.push(edge.reversed());
            }
        }
        self.edges = edges;
    }
}

/// The chunk that takes the next edge, for a parser on one thread. One long chunk would be copied
/// each time that it grew.
#[inline]
pub(super) fn open_chunk<W: Weight>(chunks: &mut Vec<Chunk<W>>) -> &mut Chunk<W> {
    if chunks.last().is_none_or(|last| last.edges.len() >= EDGES_PER_CHUNK) {
        let capacity = if chunks.is_empty() { 0 } else { EDGES_PER_CHUNK };
        chunks.push(Chunk { edges: Vec::with_capacity(capacity), ..Chunk::default() });
    }
    let last = chunks.len() - 1;
    &mut chunks[last]
}

pub(super) fn count_edges<W>(chunks: &[Chunk<W>]) -> usize {
    chunks.iter().map(|chunk| chunk.edges.len()).sum()
}
