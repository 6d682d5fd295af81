//! The public graph's peeling order, stored so that long ranges of it can be skipped.
//!
//! A *position* is a place in this order. A *suffix* is all vertices from a position on: the set
//! that is left at that point of the peeling.

use std::ops::Range;

use pregion_graph::store::Store;

use super::density::Density;
use super::greedy::PeelKey;
use super::weigh::{MAX_TOTAL_STEPS, Weighed};

/// How many positions one leaf of the tree covers.
const LEAF_POSITIONS: usize = 16;

#[derive(Clone, Copy)]
pub(crate) struct PublicOrder<'a> {
    /// The steps per unit as bits, and the position where the densest suffix starts.
    header: &'a [u64],
    /// The vertex at each position, and the position of each vertex.
    pub(super) vertices: &'a [u32],
    pub(super) positions: &'a [u32],
    /// The weight of each suffix, the empty one included.
    suffix_weights: &'a [u64],
    /// Each position's edges to later ones, as CSR. Even a hub has few of those.
    edge_starts: &'a [u64],
    edge_targets: &'a [u32],
    edge_weights: &'a [u64],
    /// A segment tree of the greatest key in each range. The children of node n are 2n and 2n + 1.
    max_keys: &'a [[u64; 2]],
}

/// The part of a node of the tree that lies within a range being searched.
struct TreeNode {
    positions: Range<usize>,
    /// The greatest key under the whole node.
    max_key: PeelKey,
    is_leaf: bool,
}

impl<'a> PublicOrder<'a> {
    pub const SECTIONS: usize = 8;

    /// Peels a graph, and adds its order to `store`.
    pub fn write(weighed: &Weighed, store: &mut Store) {
        let order = weighed.greedy_order();
        let count = order.len();
        let vertices: Vec<u32> = order.iter().map(|&(_, vertex)| vertex).collect();
        let mut positions = vec![0_u32; count];
        for (position, &vertex) in (0..).zip(&vertices) {
            positions[vertex as usize] = position;
        }

        let mut suffix_weights = vec![0; count + 1];
        for (position, &(weight, _)) in order.iter().enumerate().rev() {
            suffix_weights[position] = suffix_weights[position + 1] + weight;
        }
        let suffix_density = |&start: &usize| Density {
            weight: suffix_weights[start],
            size: (count - start) as u64,
        };
        let densest_start = (0..count).max_by_key(suffix_density).unwrap_or(0);

        let mut edge_starts = vec![0];
        let mut edge_targets = Vec::new();
        let mut edge_weights = Vec::new();
        for (position, &vertex) in (0..).zip(&vertices) {
            for (neighbour, weight) in weighed.graph.incoming().edges(vertex as usize) {
                if positions[neighbour as usize] > position {
                    edge_targets.push(positions[neighbour as usize]);
                    edge_weights.push(weight as u64);
                }
            }
            edge_starts.push(edge_targets.len() as u64);
        }

        store.push(vec![weighed.scale.steps_per_unit.to_bits(), densest_start as u64]);
        store.push(vertices);
        store.push(positions);
        store.push(suffix_weights);
        store.push(edge_starts);
        store.push(edge_targets);
        store.push(edge_weights);
        store.push(build_tree(&order));
    }

    /// The order whose sections start at `first`.
    pub fn read(store: &'a Store, first: usize) -> Self {
        Self {
            header: store.get(first),
            vertices: store.get(first + 1),
            positions: store.get(first + 2),
            suffix_weights: store.get(first + 3),
            edge_starts: store.get(first + 4),
            edge_targets: store.get(first + 5),
            edge_weights: store.get(first + 6),
            max_keys: store.get(first + 7),
        }
    }

    /// Whether every index and sum is in range for a graph of `count` vertices.
    pub fn is_consistent(self, count: usize) -> bool {
        let all_in_range =
            |numbers: &[u32]| numbers.iter().all(|&number| (number as usize) < count);
        let all_summable =
            |weights: &[u64]| weights.iter().all(|&weight| weight < MAX_TOTAL_STEPS as u64);
        self.header.len() == 2
            && self.vertices.len() == count
            && self.positions.len() == count
            && self.suffix_weights.len() == count + 1
            && self.edge_starts.len() == count + 1
            && self.edge_targets.len() as u64 == self.edge_starts[count]
            && self.edge_weights.len() == self.edge_targets.len()
            && self.max_keys.len() == 2 * leaf_count(count)
            && self.edge_starts.is_sorted()
            && self.suffix_weights.is_sorted_by(|a, b| a >= b)
            && [self.vertices, self.positions, self.edge_targets].into_iter().all(all_in_range)
            && all_summable(self.suffix_weights)
            && all_summable(self.edge_weights)
    }

    pub(super) fn steps_per_unit(self) -> f64 {
        f64::from_bits(self.header[0])
    }

    /// The key that the vertex at `position` had when it was removed.
    pub(super) fn key(self, position: usize) -> PeelKey {
        let weight = self.suffix_weights[position] - self.suffix_weights[position + 1];
        (weight, self.vertices[position])
    }

    /// The edges from a position to later ones, with their weights. None if it is past the end.
    pub(super) fn later_edges(self, position: usize) -> impl Iterator<Item = (usize, u64)> + 'a {
        let span = match self.edge_starts.get(position..position + 2) {
            Some(&[start, end]) => start as usize..end as usize,
            _ => 0..0,
        };
        span.map(move |edge| (self.edge_targets[edge] as usize, self.edge_weights[edge]))
    }

    /// The first position in `range` whose key `passes`. The test must be monotone: if a key
    /// passes, so does every greater one.
    pub(super) fn first_where(
        self,
        range: Range<usize>,
        passes: impl Fn(PeelKey) -> bool,
    ) -> Option<usize> {
        let mut found = None;
        self.descend(1, &range, &mut |mut node| {
            let may_hold_it = found.is_none() && passes(node.max_key);
            if may_hold_it && node.is_leaf {
                found = node.positions.find(|&position| passes(self.key(position)));
            }
            may_hold_it
        });
        found
    }

    /// The density of the vertices in `range` together with those of `tail`, which follow them.
    pub(super) fn prepend(self, range: Range<usize>, tail: Density) -> Density {
        let weight = self.suffix_weights[range.start] - self.suffix_weights[range.end];
        tail.plus(weight, range.len() as u64)
    }

    /// Where in `range` the densest suffix probably starts: as near as can be to the public one.
    pub(super) fn likely_densest_start(self, range: &Range<usize>) -> usize {
        (self.header[1] as usize).clamp(range.start, range.end)
    }

    /// Raises `best` to the densest of the sets that start in `range` and go on through `tail`, by
    /// branch and bound.
    pub(super) fn search_densest(self, range: &Range<usize>, tail: Density, best: &mut Density) {
        let starting_at = |position| self.prepend(position..range.end, tail);
        self.descend(1, range, &mut |node| {
            // No set that starts in this node beats one whose extra vertices are all the heaviest.
            // That bound is monotone in their number, so its two extremes cover all.
            let (heaviest, _) = node.max_key;
            let after_node = starting_at(node.positions.end);
            let bound = |extra: u64| after_node.plus(heaviest.saturating_mul(extra), extra);
            let upper_bound = bound(1).max(bound(node.positions.len() as u64));
            // One more step of weight lets a tie through, which may be won on size.
            let may_improve = upper_bound.plus(1, 0) > *best;
            if may_improve && node.is_leaf {
                *best = node.positions.map(starting_at).fold(*best, Density::max);
            }
            may_improve
        });
    }

    /// Visits the subtree of `node` in preorder, as far as it overlaps `range`. A node's children
    /// are visited only if `visit` returns true for it.
    fn descend(self, node: usize, range: &Range<usize>, visit: &mut impl FnMut(TreeNode) -> bool) {
        let leaves = self.max_keys.len() / 2;
        let depth = node.ilog2();
        let width = (leaves >> depth) * LEAF_POSITIONS;
        let start = (node - (1 << depth)) * width;
        let positions = range.start.max(start)..range.end.min(start + width);
        if positions.is_empty() {
            return;
        }
        let [weight, vertex] = self.max_keys[node];
        let is_leaf = node >= leaves;
        if visit(TreeNode { positions, max_key: (weight, vertex as u32), is_leaf }) && !is_leaf {
            self.descend(2 * node, range, visit);
            self.descend(2 * node + 1, range, visit);
        }
    }
}

fn leaf_count(positions: usize) -> usize {
    positions.div_ceil(LEAF_POSITIONS).next_power_of_two()
}

fn build_tree(order: &[PeelKey]) -> Vec<[u64; 2]> {
    let leaves = leaf_count(order.len());
    let mut max_keys = vec![[0; 2]; 2 * leaves];
    for (position, &(weight, vertex)) in order.iter().enumerate() {
        let leaf = leaves + position / LEAF_POSITIONS;
        max_keys[leaf] = max_keys[leaf].max([weight, vertex.into()]);
    }
    for node in (1..leaves).rev() {
        max_keys[node] = max_keys[2 * node].max(max_keys[2 * node + 1]);
    }
    max_keys
}
