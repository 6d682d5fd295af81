//! Leaves the vertices that have no place out of a graph.

use super::Placement;
use crate::adjacency::Adjacency;
use crate::graph::Graph;
use crate::ids::Ids;

impl Placement {
    /// Keeps only these vertices, here and in `graph`, with the edges among them. `kept` ascends.
    pub(crate) fn keep_only(self, kept: &[u32], graph: &mut Graph) -> Self {
        let mut new_numbers = vec![None; graph.ids.len()];
        for (number, &vertex) in (0..).zip(kept) {
            new_numbers[vertex as usize] = Some(number);
        }
        let mut ids = Ids::default();
        let mut incoming = Adjacency::new(graph.incoming.is_weighted());
        for &target in kept {
            ids.push(graph.ids.get(target as usize));
            for (source, weight) in graph.incoming.edges(target as usize) {
                if let Some(source) = new_numbers[source as usize] {
                    incoming.push(source, weight);
                }
            }
            incoming.end_row();
        }
        graph.ids = ids;
        graph.incoming = incoming;
        graph.data = graph.data.subset(kept);

        let regions = kept.iter().map(|&vertex| self.regions[vertex as usize]).collect();
        let old_numbers: Vec<_> = kept.iter().copied().map(Some).collect();
        self.renumbered(regions, &old_numbers)
    }
}
