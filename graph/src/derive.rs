//! Graphs made from other graphs.

use std::cmp::Ordering;

use crate::adjacency::Adjacency;
use crate::graph::Graph;
use crate::ids::Ids;
use crate::vertex_data::VertexData;

/// Where a vertex of a union came from: its number in each of the two graphs that has it.
pub type Origin = [Option<u32>; 2];

impl Graph {
    /// The same vertices with new weights. Each edge gets `weigh(source, target, weight)`, and is
    /// dropped if that is `None`.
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
        Self {
            ids: self.ids.clone(),
            incoming,
            notes: self.notes.clone(),
            data: self.data.clone(),
            ..*self
        }
    }

    /// The union of two graphs, and the origin of each of its vertices. An edge that both have
    /// is taken from this one alone.
    pub fn joined(&self, other: &Self) -> (Self, Vec<Origin>) {
        let (ids, origins) = merge_ids(&self.ids, &other.ids);
        let new_numbers = new_numbers(&origins);
        let graphs = [self, other];

        let mut incoming =
            Adjacency::new(self.incoming.is_weighted() || other.incoming.is_weighted());
        let mut row = Vec::new();
        for origin in &origins {
            for (which, vertex) in origin.iter().enumerate() {
                let Some(vertex) = *vertex else { continue };
                for (source, weight) in graphs[which].incoming.edges(vertex as usize) {
                    row.push((new_numbers[which][source as usize], which, weight));
                }
            }
            // The sort is stable, so this graph's edges come first. Repeats that it kept all stay.
            row.sort_by_key(|&(source, ..)| source);
            row.dedup_by(|&mut (source, which, _), &mut (previous, ..)| {
                source == previous && which != 0
            });
            for (source, _, weight) in row.drain(..) {
                incoming.push(source, weight);
            }
            incoming.end_row();
        }
        let union = Self {
            ids,
            incoming,
            undirected: self.undirected && other.undirected,
            mixed_direction: self.mixed_direction || other.mixed_direction,
            duplicates: self.duplicates,
            has_merged_weights: self.has_merged_weights || other.has_merged_weights,
            notes: [&self.notes[..], &other.notes].concat(),
            data: VertexData::default(),
        };
        (union, origins)
    }
}

/// Merges two sorted lists of ids into one without duplicates.
fn merge_ids(left: &Ids, right: &Ids) -> (Ids, Vec<Origin>) {
    let mut ids = Ids::default();
    let mut origins = Vec::new();
    let mut in_left = 0;
    let mut in_right = 0;
    while in_left < left.len() || in_right < right.len() {
        let order = if in_left == left.len() {
            Ordering::Greater
        } else if in_right == right.len() {
            Ordering::Less
        } else {
            Ids::compare(left.get(in_left).as_bytes(), right.get(in_right).as_bytes())
        };
        let takes_left = order.is_le();
        let takes_right = order.is_ge();
        ids.push(if takes_left { left.get(in_left) } else { right.get(in_right) });
        origins
            .push([takes_left.then_some(in_left as u32), takes_right.then_some(in_right as u32)]);
        in_left += usize::from(takes_left);
        in_right += usize::from(takes_right);
    }
    (ids, origins)
}

/// For each of the two graphs, the number in the union of each of its vertices.
pub(crate) fn new_numbers(origins: &[Origin]) -> [Vec<u32>; 2] {
    let mut numbers = [Vec::new(), Vec::new()];
    for (number, origin) in (0..).zip(origins) {
        for (numbers, vertex) in numbers.iter_mut().zip(origin) {
            if vertex.is_some() {
                numbers.push(number);
            }
        }
    }
    numbers
}
