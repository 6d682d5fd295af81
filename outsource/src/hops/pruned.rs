//! Pruned landmark labelling (Akiba, Iwata and Yoshida).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use pregion_graph::{Adjacency, Decimals, Graph};

use super::Labels;

const FAR: u64 = u64::MAX;

#[derive(Clone, Copy)]
pub(crate) struct Hop {
    pub centre: u32,
    pub steps: u64,
}

/// Searches from each vertex in turn, and stops wherever earlier centres already give the distance.
/// An undirected graph gets only in-labels, which serve both ways. `None` past `most_entries`.
///
/// `lots` order vertices of one degree. By id, a path's labels would be as long as the path.
pub(crate) fn with_distances(
    graph: &Graph,
    scale: Decimals,
    lots: &[u32],
    most_entries: usize,
) -> Option<Labels<Hop>> {
    let (count, incoming) = (graph.ids().len(), graph.incoming());
    let outgoing = incoming.transposed(count);
    let mut order = Vec::from_iter(0..count);
    order.sort_by_key(|&vertex| {
        (Reverse(incoming.row(vertex).len() + outgoing.row(vertex).len()), lots[vertex])
    });

    let mut search =
        Search { scale, reached: vec![FAR; count], to_centre: vec![FAR; count], entries: 0 };
    let mut labels = Labels::new(count);
    for (rank, centre) in (0..).zip(order) {
        let own =
            if graph.is_undirected() { &labels.incoming } else { &labels.outgoing }[centre].clone();
        search.label(&outgoing, (centre, rank), &own, &mut labels.incoming);
        if !graph.is_undirected() {
            search.label(incoming, (centre, rank), &labels.incoming[centre], &mut labels.outgoing);
        }
        (search.entries <= most_entries).then_some(())?;
    }
    Some(labels)
}

struct Search {
    scale: Decimals,
    /// By vertex. All is far between searches.
    reached: Vec<u64>,
    /// The searching centre's own label, by rank.
    to_centre: Vec<u64>,
    entries: usize,
}

impl Search {
    fn label(
        &mut self,
        edges: &Adjacency,
        (centre, rank): (usize, u32),
        own: &[Hop],
        labels: &mut [Vec<Hop>],
    ) {
        own.iter().for_each(|hop| self.to_centre[hop.centre as usize] = hop.steps);
        let (mut queue, mut touched) = (BinaryHeap::from([Reverse((0, centre))]), vec![centre]);
        self.reached[centre] = 0;
        while let Some(Reverse((steps, vertex))) = queue.pop() {
            let is_covered =
                |hop: &Hop| self.to_centre[hop.centre as usize].saturating_add(hop.steps) <= steps;
            if steps > self.reached[vertex] || labels[vertex].iter().any(is_covered) {
                continue;
            }
            labels[vertex].push(Hop { centre: rank, steps });
            self.entries += 1;
            for (next, weight) in edges.edges(vertex) {
                let (next, steps) = (next as usize, steps.saturating_add(self.scale.steps(weight)));
                if steps < self.reached[next] {
                    self.reached[next] = steps;
                    touched.push(next);
                    queue.push(Reverse((steps, next)));
                }
            }
        }
        touched.into_iter().for_each(|vertex| self.reached[vertex] = FAR);
        own.iter().for_each(|hop| self.to_centre[hop.centre as usize] = FAR);
    }
}
