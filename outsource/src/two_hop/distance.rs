//! Labels with distances, by pruned landmark labelling (Akiba, Iwata and Yoshida).
//!
//! Each vertex in turn becomes a centre, from the highest degree down. Dijkstra's algorithm from it
//! adds it to the labels of the vertices that it reaches, and is pruned wherever earlier centres
//! already give the right distance.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use pregion_graph::{Adjacency, Decimals, Graph};

use super::labels::TwoHopLabels;

const UNREACHED: u64 = u64::MAX;

/// An entry of a vertex's label: a shortest path between the vertex and a centre.
#[derive(Clone, Copy)]
pub(crate) struct Hop {
    /// Centres are numbered in the order in which they were searched from.
    pub centre: u32,
    /// In fixed point, so that sums are exact.
    pub distance: u64,
}

/// Returns `None` if the labels need more than `max_entries`. An undirected graph gets only
/// in-labels, which serve as its out-labels too.
///
/// `tie_breakers` order the vertices of equal degree, and should be random. In the order of their
/// ids, the vertices of a path would get labels as long as the path.
pub(crate) fn distance_labels(
    graph: &Graph,
    scale: Decimals,
    tie_breakers: &[u32],
    max_entries: usize,
) -> Option<TwoHopLabels<Hop>> {
    let vertex_count = graph.ids().len();
    let incoming = graph.incoming();
    let outgoing = incoming.transposed(vertex_count);
    let degree = |vertex: usize| incoming.row(vertex).len() + outgoing.row(vertex).len();
    let mut order: Vec<usize> = (0..vertex_count).collect();
    order.sort_by_key(|&vertex| (Reverse(degree(vertex)), tie_breakers[vertex]));

    let mut search = PrunedSearch {
        scale,
        distances: vec![UNREACHED; vertex_count],
        root_to_centre: vec![UNREACHED; vertex_count],
        entry_count: 0,
    };
    let mut labels = TwoHopLabels::empty(vertex_count);
    for (rank, vertex) in order.into_iter().enumerate() {
        let root = Root { vertex, centre: rank as u32 };
        if graph.is_undirected() {
            let root_label = labels.incoming[vertex].clone();
            search.run(&outgoing, root, &root_label, &mut labels.incoming);
        } else {
            search.run(&outgoing, root, &labels.outgoing[vertex], &mut labels.incoming);
            search.run(incoming, root, &labels.incoming[vertex], &mut labels.outgoing);
        }
        if search.entry_count > max_entries {
            return None;
        }
    }
    Some(labels)
}

/// Where a search starts.
#[derive(Clone, Copy)]
struct Root {
    vertex: usize,
    /// Its number as a centre.
    centre: u32,
}

/// Scratch space for all searches. Both arrays are all `UNREACHED` between two searches.
struct PrunedSearch {
    scale: Decimals,
    /// For each vertex, the shortest distance from the root that is known so far.
    distances: Vec<u64>,
    /// The root's own label, indexed by centre so that the pruning test needs no merge.
    root_to_centre: Vec<u64>,
    /// How many entries all searches have added to labels.
    entry_count: usize,
}

impl PrunedSearch {
    /// Adds the root to the `labels` of the vertices that it reaches along `edges`. `root_label`
    /// is the root's label for the opposite direction.
    fn run(&mut self, edges: &Adjacency, root: Root, root_label: &[Hop], labels: &mut [Vec<Hop>]) {
        for hop in root_label {
            self.root_to_centre[hop.centre as usize] = hop.distance;
        }
        self.distances[root.vertex] = 0;
        let mut touched = vec![root.vertex];
        let mut queue = BinaryHeap::from([Reverse((0, root.vertex))]);

        while let Some(Reverse((distance, vertex))) = queue.pop() {
            let is_stale = distance > self.distances[vertex];
            if is_stale || self.is_covered(&labels[vertex], distance) {
                continue;
            }
            labels[vertex].push(Hop { centre: root.centre, distance });
            self.entry_count += 1;
            for (next, weight) in edges.edges(vertex) {
                let next = next as usize;
                let next_distance = distance.saturating_add(self.scale.steps(weight));
                if next_distance < self.distances[next] {
                    self.distances[next] = next_distance;
                    touched.push(next);
                    queue.push(Reverse((next_distance, next)));
                }
            }
        }

        for vertex in touched {
            self.distances[vertex] = UNREACHED;
        }
        for hop in root_label {
            self.root_to_centre[hop.centre as usize] = UNREACHED;
        }
    }

    /// Whether an earlier centre in `label` lies on a path from the root of at most `distance`.
    fn is_covered(&self, label: &[Hop], distance: u64) -> bool {
        label.iter().any(|hop| {
            self.root_to_centre[hop.centre as usize].saturating_add(hop.distance) <= distance
        })
    }
}
