//! Labels for reachability, by the greedy set cover maxISCover (Yin et al.).
//!
//! A pair (u, v) is *covered* once u's out-label and v's in-label share a centre, and its
//! *intersection size* is how many they share. The encrypted index pads every intersection to the
//! largest, so that should be small. Each step therefore picks the centre with the best ratio of
//! newly covered pairs to the largest intersection that it would leave among them.

use std::collections::BinaryHeap;

use super::bit_matrix::{self, BitMatrix, WORD_BITS, intersects, members};
use super::condensation::Condensation;
use super::labels::TwoHopLabels;

/// Ratios are compared as integers, after multiplying by this.
const RATIO_SCALE: u64 = 1 << 20;
/// For the sake of a smaller intersection, the labels may grow by their size divided by this.
const GROWTH_DIVISOR: usize = 10;

/// Labels the components of `graph`. Centres are numbered in the order in which they were picked.
///
/// Often only a few pairs have the largest intersection, and yet every pair is padded to it. So the
/// cover is repeated under ever lower bounds, for as long as the labels grow little.
pub(crate) fn reachability_labels(graph: &Condensation) -> TwoHopLabels<u32> {
    let closure = TransitiveClosure::new(graph);
    let (mut labels, largest_intersection) = GreedyCover::run(&closure, usize::MAX);
    let unbounded_entries = labels.entries().count();
    let max_entries = unbounded_entries + unbounded_entries / GROWTH_DIVISOR;
    for bound in (1..largest_intersection).rev() {
        let (bounded, _) = GreedyCover::run(&closure, bound);
        if bounded.entries().count() > max_entries {
            break;
        }
        labels = bounded;
    }
    labels
}

/// Each vertex counts among its own ancestors and descendants.
struct TransitiveClosure {
    vertex_count: usize,
    ancestors: BitMatrix,
    descendants: BitMatrix,
}

impl TransitiveClosure {
    fn new(graph: &Condensation) -> Self {
        let vertex_count = graph.component_count();
        let mut ancestors = BitMatrix::new(vertex_count);
        let mut descendants = BitMatrix::new(vertex_count);
        // In topological order, the rows of a vertex's predecessors are complete before its own.
        for (vertex, predecessors) in graph.predecessors.iter().enumerate() {
            let mut row = ancestors.row(vertex).to_vec();
            bit_matrix::insert(&mut row, vertex);
            for &predecessor in predecessors {
                for (word, inherited) in row.iter_mut().zip(ancestors.row(predecessor as usize)) {
                    *word |= inherited;
                }
            }
            for ancestor in members(&row) {
                bit_matrix::insert(descendants.row_mut(ancestor), vertex);
            }
            ancestors.row_mut(vertex).copy_from_slice(&row);
        }
        Self { vertex_count, ancestors, descendants }
    }

    fn pairs_through(&self, vertex: usize) -> u64 {
        let ancestor_count = bit_matrix::size(self.ancestors.row(vertex));
        ancestor_count * bit_matrix::size(self.descendants.row(vertex))
    }
}

/// A vertex that may become a centre. The greatest in the derived order is tried first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct QueueEntry {
    /// As it was when last computed.
    ratio: u64,
    /// Ties go to the number with the most trailing zeros. On a path that picks the midpoints, as a
    /// binary search does, where taking the vertices in order would give labels of linear length.
    tie_breaker: u32,
    vertex: usize,
}

impl QueueEntry {
    fn new(vertex: usize, ratio: u64) -> Self {
        Self { ratio, tie_breaker: (vertex + 1).trailing_zeros(), vertex }
    }
}

/// The labels that a new centre would join: only those of vertices with an uncovered pair through
/// it.
struct Proposal {
    sources: Vec<usize>,
    /// As a bit set.
    targets: Vec<u64>,
    /// The largest intersection between those sources and targets, before the centre is added.
    largest_intersection: usize,
    ratio: u64,
}

struct GreedyCover<'a> {
    closure: &'a TransitiveClosure,
    /// Intersection sizes in unary: matrix `n` has the pairs that share more than `n` centres.
    shares_more_than: Vec<BitMatrix>,
    labels: TwoHopLabels<u32>,
    centre_count: u32,
}

impl<'a> GreedyCover<'a> {
    /// Covers all pairs with no intersection above `bound`. Also returns the largest intersection.
    fn run(closure: &'a TransitiveClosure, bound: usize) -> (TwoHopLabels<u32>, usize) {
        let mut cover = Self {
            closure,
            shares_more_than: vec![BitMatrix::new(closure.vertex_count)],
            labels: TwoHopLabels::empty(closure.vertex_count),
            centre_count: 0,
        };
        cover.add_best_centres(bound);
        cover.cover_remaining_pairs();
        (cover.labels, cover.shares_more_than.len())
    }

    /// Lazy greedy selection: ratios hardly ever rise, so only the best one is computed again.
    fn add_best_centres(&mut self, bound: usize) {
        let closure = self.closure;
        let mut queue: BinaryHeap<QueueEntry> = (0..closure.vertex_count)
            .map(|vertex| QueueEntry::new(vertex, closure.pairs_through(vertex) * RATIO_SCALE))
            .collect();
        while let Some(QueueEntry { vertex, .. }) = queue.pop() {
            let ancestors = members(closure.ancestors.row(vertex));
            let Some(mut proposal) = self.propose(vertex, ancestors) else { continue };
            if queue.peek().is_some_and(|next| next.ratio > proposal.ratio) {
                queue.push(QueueEntry::new(vertex, proposal.ratio));
                continue;
            }
            if let Some(at_bound) = self.shares_more_than.get(bound - 1) {
                let targets = &proposal.targets;
                proposal.sources.retain(|&source| !intersects(at_bound.row(source), targets));
                proposal.largest_intersection = proposal.largest_intersection.min(bound - 1);
            }
            self.add_centre(&proposal);
        }
    }

    /// Covers the pairs that the bound left out. A centre with a single source joins only uncovered
    /// pairs, so it enlarges no intersection.
    fn cover_remaining_pairs(&mut self) {
        for source in 0..self.closure.vertex_count {
            if let Some(proposal) = self.propose(source, std::iter::once(source)) {
                self.add_centre(&proposal);
            }
        }
    }

    /// What `vertex` would cover as a centre for these `ancestors`, or `None` if nothing new.
    fn propose(&self, vertex: usize, ancestors: impl Iterator<Item = usize>) -> Option<Proposal> {
        let descendants = self.closure.descendants.row(vertex);
        // Only these words can be non-zero, since no descendant has a lower number than the vertex.
        let last_word = descendants.iter().rposition(|&word| word != 0)?;
        let words = vertex / WORD_BITS..last_word + 1;

        let mut sources = Vec::new();
        let mut targets = vec![0; descendants.len()];
        let mut new_pairs = 0;
        for source in ancestors {
            let covered = &self.shares_more_than[0].row(source)[words.clone()];
            let found =
                add_uncovered(&mut targets[words.clone()], &descendants[words.clone()], covered);
            if found > 0 {
                sources.push(source);
                new_pairs += found;
            }
        }
        if new_pairs == 0 {
            return None;
        }

        let has_any_pair = |pairs: &BitMatrix| {
            let targets = &targets[words.clone()];
            sources.iter().any(|&source| intersects(&pairs.row(source)[words.clone()], targets))
        };
        let largest_intersection =
            self.shares_more_than.iter().take_while(|pairs| has_any_pair(pairs)).count();
        let ratio = new_pairs * RATIO_SCALE / (largest_intersection as u64 + 1);
        Some(Proposal { sources, targets, largest_intersection, ratio })
    }

    fn add_centre(&mut self, proposal: &Proposal) {
        if proposal.sources.is_empty() {
            return;
        }
        if proposal.largest_intersection == self.shares_more_than.len() {
            self.shares_more_than.push(BitMatrix::new(self.closure.vertex_count));
        }
        let centre = self.centre_count;
        self.centre_count += 1;
        for target in members(&proposal.targets) {
            self.labels.incoming[target].push(centre);
        }
        for &source in &proposal.sources {
            self.labels.outgoing[source].push(centre);
            // Adds one to each pair's unary count: a bit that is already set carries to the next
            // matrix.
            let mut carries = proposal.targets.clone();
            for pairs in &mut self.shares_more_than[..=proposal.largest_intersection] {
                for (word, carry) in pairs.row_mut(source).iter_mut().zip(&mut carries) {
                    let already_set = *word & *carry;
                    *word |= *carry;
                    *carry = already_set;
                }
            }
        }
    }
}

/// Adds the `descendants` that are not `covered` to `targets`, and returns how many those are.
fn add_uncovered(targets: &mut [u64], descendants: &[u64], covered: &[u64]) -> u64 {
    let mut count = 0;
    for ((target, descendant), covered) in targets.iter_mut().zip(descendants).zip(covered) {
        let uncovered = descendant & !covered;
        *target |= uncovered;
        count += u64::from(uncovered.count_ones());
    }
    count
}
