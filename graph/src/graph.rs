use rayon::prelude::*;

use crate::build::{self, Edge, Weight};
use crate::{Adjacency, Ids, VertexData};

/// How a list of edges is to be understood.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shape {
    /// Each edge joins its ends both ways.
    pub undirected: bool,
    /// An edge that is listed twice counts twice.
    pub keep_duplicates: bool,
}

impl Shape {
    /// Edges go from source to target, and repeats are merged.
    pub const DIRECTED: Self = Self { undirected: false, keep_duplicates: false };
    /// Edges go both ways, and repeats are merged.
    pub const UNDIRECTED: Self = Self { undirected: true, keep_duplicates: false };
}

/// A whole graph in one place.
#[derive(Debug, Clone, PartialEq)]
pub struct Graph {
    pub(crate) ids: Ids,
    pub(crate) incoming: Adjacency,
    pub(crate) undirected: bool,
    /// As [`Shard::mixed_direction`](crate::Shard::mixed_direction).
    pub(crate) mixed_direction: bool,
    pub(crate) notes: Vec<String>,
    pub(crate) data: VertexData,
}

impl Graph {
    /// A graph whose ids are the numbers below `vertices`, and any higher ones in `edges`.
    pub fn from_edges(vertices: u32, edges: &[(u32, u32)], shape: Shape) -> Self {
        Self::numbered(vertices, edges, shape, |&(source, target)| Edge {
            source,
            target,
            weight: (),
        })
    }

    /// As [`Graph::from_edges`], with a weight on each edge.
    pub fn from_weighted_edges(vertices: u32, edges: &[(u32, u32, f64)], shape: Shape) -> Self {
        Self::numbered(vertices, edges, shape, |&(source, target, weight)| Edge {
            source,
            target,
            weight,
        })
    }

    fn numbered<T: Sync, W: Weight>(
        vertices: u32,
        edges: &[T],
        shape: Shape,
        convert: impl Fn(&T) -> Edge<W> + Sync,
    ) -> Self {
        let parts: Vec<Vec<_>> =
            edges.par_chunks(1 << 16).map(|part| part.iter().map(&convert).collect()).collect();
        let ends =
            parts.iter().flatten().map(|edge| edge.source.max(edge.target).saturating_add(1));
        let mut ids = Ids::default();
        (0..ends.fold(vertices, u32::max)).for_each(|id| ids.push(itoa::Buffer::new().format(id)));
        Self::from_parts(ids, parts, shape)
    }

    pub(crate) fn from_parts<W: Weight>(ids: Ids, parts: Vec<Vec<Edge<W>>>, shape: Shape) -> Self {
        let (incoming, merged) = build::by_target(parts, ids.len(), shape);
        let kept = if W::IS_KEPT { ", keeping the first weight" } else { "" };
        let notes = (merged > 0).then(|| format!("merged {merged} repeated edge(s){kept}"));
        Self {
            ids,
            incoming,
            undirected: shape.undirected,
            mixed_direction: false,
            notes: notes.into_iter().collect(),
            data: VertexData::default(),
        }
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
        edge_count(&self.incoming, self.undirected)
    }

    /// A hash that changes with any id, edge or weight.
    pub fn fingerprint(&self) -> [u8; 32] {
        let Adjacency { offsets, neighbours, weights } = &self.incoming;
        let parts: [&[u8]; 6] = [
            &[if self.mixed_direction { 2 } else { self.undirected.into() }],
            self.ids.text.as_bytes(),
            bytemuck::cast_slice(&self.ids.ends),
            bytemuck::cast_slice(offsets),
            bytemuck::cast_slice(neighbours),
            bytemuck::cast_slice(weights.as_deref().unwrap_or_default()),
        ];
        blake3::hash(parts.map(|part| *blake3::hash(part).as_bytes()).as_flattened()).into()
    }

    /// Whether each edge goes both ways.
    pub fn is_undirected(&self) -> bool {
        self.undirected
    }

    /// What was merged or passed over on the way in, for the user's summary.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}

pub(crate) fn edge_count(incoming: &Adjacency, undirected: bool) -> u64 {
    if !undirected {
        return incoming.edge_count() as u64;
    }
    let up_to_itself = |row| incoming.row(row).partition_point(|&source| source as usize <= row);
    (0..incoming.row_count()).map(up_to_itself).sum::<usize>() as u64
}
