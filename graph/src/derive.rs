//! Graphs made from other graphs.

use crate::{Adjacency, Graph, Ids, VertexData};

/// A vertex's number in each of two graphs that has it.
pub type Origin = [Option<u32>; 2];

impl Graph {
    /// The same vertices, with the weight `weigh(source, target, weight)` on each edge that gets one.
    pub fn reweighed(&self, mut weigh: impl FnMut(usize, usize, f64) -> Option<f64>) -> Self {
        let mut incoming = Adjacency::new(true);
        for target in 0..self.ids.len() {
            for (source, weight) in self.incoming.edges(target) {
                if let Some(weight) = weigh(source as usize, target, weight) {
                    incoming.push(source, weight);
                }
            }
            incoming.end_row();
        }
        let (ids, notes, data) = (self.ids.clone(), self.notes.clone(), self.data.clone());
        Self { ids, incoming, notes, data, ..*self }
    }

    /// The vertices and edges of both graphs, and each new vertex's number in this one and in the
    /// other. An edge that both have keeps its weight from this one.
    pub fn joined(&self, other: &Self) -> (Self, Vec<Origin>) {
        let graphs = [self, other];
        let (mut ids, mut origins) = (Ids::default(), Vec::new());
        let mut numbers = [Vec::new(), Vec::new()];
        loop {
            let next = [0, 1].map(|side| {
                (numbers[side].len() < graphs[side].ids.len())
                    .then(|| graphs[side].ids.get(numbers[side].len()))
            });
            let Some(id) =
                next.into_iter().flatten().min_by(|a, b| Ids::compare(a.as_bytes(), b.as_bytes()))
            else {
                break;
            };
            origins.push([0, 1].map(|side| {
                (next[side] == Some(id)).then(|| {
                    numbers[side].push(ids.len() as u32);
                    numbers[side].len() as u32 - 1
                })
            }));
            ids.push(id);
        }

        let mut incoming =
            Adjacency::new(self.incoming.is_weighted() || other.incoming.is_weighted());
        let mut row = Vec::new();
        for origin in &origins {
            for (side, vertex) in
                origin.iter().enumerate().filter_map(|(side, vertex)| Some((side, (*vertex)?)))
            {
                let edges = graphs[side].incoming.edges(vertex as usize);
                row.extend(edges.map(|(source, weight)| (numbers[side][source as usize], weight)));
            }
            row.sort_by_key(|edge| edge.0);
            row.dedup_by_key(|edge| edge.0);
            row.drain(..).for_each(|(source, weight)| incoming.push(source, weight));
            incoming.end_row();
        }
        let notes = [&self.notes[..], &other.notes].concat();
        (
            Self {
                ids,
                incoming,
                undirected: self.undirected && other.undirected,
                mixed_direction: self.mixed_direction || other.mixed_direction,
                notes,
                data: VertexData::default(),
            },
            origins,
        )
    }

    /// What each vertex starts from.
    pub fn data(&self) -> &VertexData {
        &self.data
    }

    /// The same graph, with data for a vertex program to start from.
    pub fn with_data(self, data: VertexData) -> Self {
        Self { data, ..self }
    }
}
