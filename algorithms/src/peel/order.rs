//! The public graph's peeling order, stored so that long stretches of it can be skipped.

use std::ops::Range;

use pregion_graph::store::Store;

use super::greedy::Key;
use super::weigh::MOST_STEPS;
use super::{Mass, Weighed};

/// The positions under one leaf of the tree of peaks.
const LEAF: usize = 16;

/// A *position* is a place in this order. A *suffix* is all vertices from a position on.
#[derive(Clone, Copy)]
pub(crate) struct PublicOrder<'a> {
    /// The steps per unit as bits, and where the densest suffix starts.
    facts: &'a [u64],
    pub(super) vertices: &'a [u32],
    pub(super) positions: &'a [u32],
    /// The weight of each suffix, the empty one included.
    suffixes: &'a [u64],
    /// Each position's edges to later ones, of which it has few even if it is a hub.
    edge_starts: &'a [u64],
    later: &'a [u32],
    weights: &'a [u64],
    /// A binary tree, from node 1, of the greatest key under each node.
    peaks: &'a [[u64; 2]],
}

impl<'a> PublicOrder<'a> {
    pub const SECTIONS: usize = 8;

    pub fn write(weighed: &Weighed, store: &mut Store) {
        let order = weighed.greedy_order();
        let mut positions = vec![0_u32; order.len()];
        (0..).zip(&order).for_each(|(position, key)| positions[key.1 as usize] = position);
        let mut suffixes = vec![0; order.len() + 1];
        (0..order.len()).rev().for_each(|at| suffixes[at] = suffixes[at + 1] + order[at].0);
        let densest = (0..order.len())
            .max_by_key(|&at| Mass::default().plus(suffixes[at], (order.len() - at) as u64));

        let (mut edge_starts, mut later, mut weights) = (vec![0], Vec::new(), Vec::new());
        for (position, key) in (0..).zip(&order) {
            for (other, weight) in weighed.graph.incoming().edges(key.1 as usize) {
                if positions[other as usize] > position {
                    later.push(positions[other as usize]);
                    weights.push(weight as u64);
                }
            }
            edge_starts.push(later.len() as u64);
        }

        let leaves = leaves(order.len());
        let mut peaks = vec![[0; 2]; 2 * leaves];
        for (at, &(weight, vertex)) in order.iter().enumerate() {
            peaks[leaves + at / LEAF] = peaks[leaves + at / LEAF].max([weight, vertex.into()]);
        }
        (1..leaves).rev().for_each(|node| peaks[node] = peaks[2 * node].max(peaks[2 * node + 1]));

        store.push(vec![weighed.scale.steps_per_unit.to_bits(), densest.unwrap_or(0) as u64]);
        store.push(Vec::from_iter(order.iter().map(|key| key.1)));
        store.push(positions);
        store.push(suffixes);
        store.push(edge_starts);
        store.push(later);
        store.push(weights);
        store.push(peaks);
    }

    pub fn read(store: &'a Store, first: usize) -> Self {
        Self {
            facts: store.get(first),
            vertices: store.get(first + 1),
            positions: store.get(first + 2),
            suffixes: store.get(first + 3),
            edge_starts: store.get(first + 4),
            later: store.get(first + 5),
            weights: store.get(first + 6),
            peaks: store.get(first + 7),
        }
    }

    /// Whether every index and sum is in range for a graph of `count` vertices.
    pub fn is_consistent(self, count: usize) -> bool {
        let all_in_range =
            |numbers: &[u32]| numbers.iter().all(|&number| (number as usize) < count);
        let all_light = |weights: &[u64]| weights.iter().all(|&weight| weight < MOST_STEPS as u64);
        self.facts.len() == 2
            && [self.vertices.len(), self.positions.len()] == [count; 2]
            && [self.suffixes.len(), self.edge_starts.len()] == [count + 1; 2]
            && [self.later.len(), self.weights.len()].map(|length| length as u64)
                == [self.edge_starts[count]; 2]
            && self.peaks.len() == 2 * leaves(count)
            && self.edge_starts.is_sorted()
            && self.suffixes.is_sorted_by(|a, b| a >= b)
            && [self.vertices, self.positions, self.later].into_iter().all(all_in_range)
            && all_light(self.suffixes)
            && all_light(self.weights)
    }

    pub(super) fn steps_per_unit(self) -> f64 {
        f64::from_bits(self.facts[0])
    }

    pub(super) fn key(self, position: usize) -> Key {
        (self.suffixes[position] - self.suffixes[position + 1], self.vertices[position])
    }

    /// The edges from a position to later ones, or none if it is past the end.
    pub(super) fn edges(self, position: usize) -> impl Iterator<Item = (usize, u64)> + 'a {
        let span = self
            .edge_starts
            .get(position..position + 2)
            .map_or(0..0, |ends| ends[0] as usize..ends[1] as usize);
        span.map(move |edge| (self.later[edge] as usize, self.weights[edge]))
    }

    /// The first position in `within` whose key passes a test that all greater keys pass too.
    pub(super) fn first_where(
        self,
        within: Range<usize>,
        passes: impl Fn(Key) -> bool,
    ) -> Option<usize> {
        let mut found = None;
        self.descend(1, &within, &mut |span, peak, is_leaf| {
            let is_worth_it = found.is_none() && passes(peak);
            if is_worth_it && is_leaf {
                found = span.into_iter().find(|&position| passes(self.key(position)));
            }
            is_worth_it
        });
        found
    }

    /// `tail` with the positions of `stretch` put before it.
    pub(super) fn before(self, stretch: Range<usize>, tail: Mass) -> Mass {
        tail.plus(self.suffixes[stretch.start] - self.suffixes[stretch.end], stretch.len() as u64)
    }

    /// Where in `stretch` the densest suffix probably starts: as near as can be to the public one.
    pub(super) fn likely_start(self, stretch: &Range<usize>) -> usize {
        (self.facts[1] as usize).clamp(stretch.start, stretch.end)
    }

    /// Raises `best` to the densest of the sets that start in `stretch` and go on through `tail`.
    pub(super) fn improve(self, stretch: &Range<usize>, tail: Mass, best: &mut Mass) {
        let from = |position| self.before(position..stretch.end, tail);
        self.descend(1, stretch, &mut |span, (heaviest, _), is_leaf| {
            // No set that starts here beats one whose extra vertices are all the heaviest.
            let bound = |more: u64| from(span.end).plus(heaviest.saturating_mul(more), more);
            let is_worth_it = bound(1).max(bound(span.len() as u64)).plus(1, 0) > *best;
            if is_worth_it && is_leaf {
                *best = span.map(from).fold(*best, Mass::max);
            }
            is_worth_it
        });
    }

    /// Visits, from left to right, each node's positions in `within`, its peak, and whether it is a
    /// leaf. Goes below a node only if `visit` says so.
    fn descend(
        self,
        node: usize,
        within: &Range<usize>,
        visit: &mut impl FnMut(Range<usize>, Key, bool) -> bool,
    ) {
        let leaves = self.peaks.len() / 2;
        let width = (leaves >> node.ilog2()) * LEAF;
        let start = (node - (1 << node.ilog2())) * width;
        let span = within.start.max(start)..within.end.min(start + width);
        if !span.is_empty()
            && visit(span, (self.peaks[node][0], self.peaks[node][1] as u32), node >= leaves)
            && node < leaves
        {
            self.descend(2 * node, within, visit);
            self.descend(2 * node + 1, within, visit);
        }
    }
}

fn leaves(positions: usize) -> usize {
    positions.div_ceil(LEAF).next_power_of_two()
}
