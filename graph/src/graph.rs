use pregion_dc_config::Duplicates;
use rayon::prelude::*;

use crate::adjacency::Adjacency;
use crate::csr::{self, SortedEdges};
use crate::edge::{Edge, Shape, Weight};
use crate::ids::Ids;
use crate::merge::Repeats;
use crate::vertex_data::VertexData;

const EDGES_PER_CHUNK: usize = 1 << 16;

/// A whole graph in memory, before it is cut into shards.
#[derive(Debug, Clone, PartialEq)]
pub struct Graph {
    pub(crate) ids: Ids,
    pub(crate) incoming: Adjacency,
    pub(crate) undirected: bool,
    /// As [`Shard::mixed_direction`](crate::Shard::mixed_direction).
    pub(crate) mixed_direction: bool,
    pub(crate) duplicates: Duplicates,
    pub(crate) has_merged_weights: bool,
    pub(crate) notes: Vec<String>,
    pub(crate) data: VertexData,
}

impl Graph {
    /// A graph whose ids are the numbers below `vertices`, and any higher ones in `edges`.
    pub fn from_edges(vertices: u32, edges: &[(u32, u32)], shape: Shape) -> Self {
        Self::with_numeric_ids(vertices, edges, shape, |&(source, target)| Edge {
            source,
            target,
            weight: (),
        })
    }

    /// As [`Graph::from_edges`], with a weight on each edge. The weights of repeated edges add up
    /// unless `shape` has another rule. A sum too large for an `f64` becomes `f64::MAX`.
    pub fn from_weighted_edges(vertices: u32, edges: &[(u32, u32, f64)], shape: Shape) -> Self {
        Self::with_numeric_ids(vertices, edges, shape, |&(source, target, weight)| Edge {
            source,
            target,
            weight,
        })
    }

    fn with_numeric_ids<T: Sync, W: Weight>(
        vertices: u32,
        edges: &[T],
        shape: Shape,
        convert: impl Fn(&T) -> Edge<W> + Sync,
    ) -> Self {
        let chunks: Vec<Vec<_>> = edges
            .par_chunks(EDGES_PER_CHUNK)
            .map(|chunk| chunk.iter().map(&convert).collect())
            .collect();
        let needed =
            chunks.iter().flatten().map(|edge| edge.source.max(edge.target).saturating_add(1));
        let mut ids = Ids::default();
        for id in 0..needed.fold(vertices, u32::max) {
            ids.push_number(id);
        }
        Self::from_chunks(ids, chunks, shape)
    }

    /// The ends of the edges in `chunks` are positions in `ids`.
    pub(crate) fn from_chunks<W: Weight>(
        ids: Ids,
        chunks: Vec<Vec<Edge<W>>>,
        shape: Shape,
    ) -> Self {
        let (mut graph, repeats) = Self::merging(ids, chunks, shape);
        graph.notes.extend(repeats.note(false));
        graph
    }

    /// As [`Graph::from_chunks`], but leaves the note on repeats to the caller.
    pub(crate) fn merging<W: Weight>(
        ids: Ids,
        chunks: Vec<Vec<Edge<W>>>,
        shape: Shape,
    ) -> (Self, Repeats) {
        let listed: usize = chunks.iter().map(Vec::len).sum();
        let SortedEdges { rows: incoming, doubled } = csr::sort(chunks, ids.len(), shape);
        let duplicates = shape.rule::<W>();
        let repeats = Repeats {
            merged: listed as u64 - count_edges(&incoming, shape.undirected),
            has_weights: W::IS_STORED,
            rule: duplicates,
            is_chosen: shape.chosen_rule().is_some(),
            are_all_doubled: shape.undirected
                && doubled > 0
                && doubled + count_loops(&incoming) == incoming.edge_count(),
        };
        let graph = Self {
            ids,
            incoming,
            undirected: shape.undirected,
            mixed_direction: false,
            duplicates,
            has_merged_weights: W::IS_STORED && repeats.merged > 0,
            notes: Vec::new(),
            data: VertexData::default(),
        };
        (graph, repeats)
    }

    /// The vertices' ids. A vertex's number is its position here.
    pub fn ids(&self) -> &Ids {
        &self.ids
    }

    /// For each vertex, the sources of its edges. An undirected edge is listed at both ends.
    pub fn incoming(&self) -> &Adjacency {
        &self.incoming
    }

    /// How many edges there are. An undirected one counts once.
    pub fn edge_count(&self) -> u64 {
        count_edges(&self.incoming, self.undirected)
    }

    /// A hash that changes with any id, edge or weight.
    pub fn fingerprint(&self) -> [u8; 32] {
        let Adjacency { offsets, neighbours, weights } = &self.incoming;
        let direction: u8 = if self.mixed_direction { 2 } else { self.undirected.into() };
        let arrays: [&[u8]; 6] = [
            &[direction],
            self.ids.text.as_bytes(),
            bytemuck::cast_slice(&self.ids.ends),
            bytemuck::cast_slice(offsets),
            bytemuck::cast_slice(neighbours),
            bytemuck::cast_slice(weights.as_deref().unwrap_or_default()),
        ];
        let hashes = arrays.map(|array| *blake3::hash(array).as_bytes());
        blake3::hash(hashes.as_flattened()).into()
    }

    /// Whether each edge goes both ways.
    pub fn is_undirected(&self) -> bool {
        self.undirected
    }

    /// The rule that was applied to repeated edges, whether or not there were any. If no weights
    /// were asked for, it is [`Duplicates::First`] or [`Duplicates::Keep`].
    pub fn duplicates(&self) -> Duplicates {
        self.duplicates
    }

    /// Whether any weight came from repeated edges, so that another rule could have given another.
    #[doc(hidden)]
    pub fn has_merged_weights(&self) -> bool {
        self.has_merged_weights
    }

    /// Adds to [`Graph::notes`].
    #[doc(hidden)]
    pub fn add_note(&mut self, note: String) {
        self.notes.push(note);
    }

    /// What was merged or skipped while it was read, for the user's summary.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The numbers that each vertex has for a vertex program to start from.
    pub fn data(&self) -> &VertexData {
        &self.data
    }

    /// The same graph, with data for a vertex program to start from.
    pub fn with_data(self, data: VertexData) -> Self {
        Self { data, ..self }
    }
}

fn count_edges(incoming: &Adjacency, undirected: bool) -> u64 {
    if !undirected {
        return incoming.edge_count() as u64;
    }
    // An undirected edge is counted at its higher end. Halving would miscount self-loops.
    let from_lower = |row| incoming.row(row).partition_point(|&source| source as usize <= row);
    (0..incoming.row_count()).map(from_lower).sum::<usize>() as u64
}

/// How many vertices have an edge to themselves.
fn count_loops(incoming: &Adjacency) -> usize {
    let has_loop = |&row: &usize| incoming.row(row).binary_search(&(row as u32)).is_ok();
    (0..incoming.row_count()).filter(has_loop).count()
}
