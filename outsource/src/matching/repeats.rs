//! Detects a server that sends a candidate twice, without remembering the earlier candidates, of
//! which there may be billions.
//!
//! The server's search is depth first, and tries rows in ascending order. So with the pattern's
//! vertices in the matching order, its candidates are the leaves of a trie, from left to right. A
//! walk over a trie that never turns back meets no leaf twice.

use super::succinct::SuccinctGraph;
use crate::bits::set_of;

pub(super) struct RepeatCheck {
    k: u32,
    /// The path to the last candidate in the trie: a level for each vertex, in the matching order.
    levels: Vec<TrieLevel>,
}

struct TrieLevel {
    vertex: usize,
    /// The vertex's image in the last candidate.
    image: Option<u32>,
    /// The columns of that image's row that have been used since an earlier level last changed, as
    /// bits. Within a row, columns may come in any order.
    used_columns: u32,
}

impl RepeatCheck {
    /// Returns `None` unless `order` is a permutation of the pattern's vertices.
    pub fn new(order: &[u8], vertex_count: usize, k: u32) -> Option<Self> {
        let vertices = || order.iter().map(|&vertex| usize::from(vertex));
        let is_permutation = order.len() == vertex_count
            && vertices().all(|vertex| vertex < vertex_count)
            && set_of(vertices()) == set_of(0..vertex_count);
        if !is_permutation {
            return None;
        }
        let levels = vertices().map(|vertex| TrieLevel { vertex, image: None, used_columns: 0 });
        Some(Self { k, levels: levels.collect() })
    }

    /// Whether `candidate` is sure to differ from every earlier one, and from all their shifts.
    pub fn is_new(&mut self, candidate: &[u32]) -> bool {
        // Of the k shifts of a match, only one starts in column 0.
        if SuccinctGraph::column(candidate[self.levels[0].vertex]) != 0 {
            return false;
        }
        // Columns are taken modulo k, so one past the last would be an alias of an earlier one.
        if candidate.iter().any(|&image| SuccinctGraph::column(image) >= self.k) {
            return false;
        }
        let has_changed = |level: &TrieLevel| level.image != Some(candidate[level.vertex]);
        let Some(branch) = self.levels.iter().position(has_changed) else { return false };
        let level = &mut self.levels[branch];
        if !level.advance(candidate[level.vertex]) {
            return false;
        }
        for level in &mut self.levels[branch + 1..] {
            level.start_row(candidate[level.vertex]);
        }
        true
    }
}

impl TrieLevel {
    /// Moves on to `image`. Returns false if that may have been used already.
    fn advance(&mut self, image: u32) -> bool {
        let last_row = self.image.map(SuccinctGraph::row);
        let row = Some(SuccinctGraph::row(image));
        if row > last_row {
            self.start_row(image);
            return true;
        }
        let column_bit = 1 << SuccinctGraph::column(image);
        if row < last_row || self.used_columns & column_bit != 0 {
            return false;
        }
        self.image = Some(image);
        self.used_columns |= column_bit;
        true
    }

    fn start_row(&mut self, image: u32) {
        self.image = Some(image);
        self.used_columns = 1 << SuccinctGraph::column(image);
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use proptest::prelude::*;

    use super::*;

    const K: u32 = 2;

    /// A row and a column, which may be one past the last.
    fn cell() -> impl Strategy<Value = (u32, u32)> {
        (0..2_u32, 0..=K)
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(500))]

        #[test]
        fn accepted_candidates_have_no_repeat_under_any_shift(
            order in Just(vec![0_u8, 1, 2]).prop_shuffle(),
            candidates in prop::collection::vec([cell(), cell(), cell()], 200),
        ) {
            let mut check = RepeatCheck::new(&order, 3, K).unwrap();
            let mut seen = HashSet::new();
            for cells in candidates {
                if check.is_new(&cells.map(|(row, column)| SuccinctGraph::vertex(row, column))) {
                    for shift in 0..K {
                        let shifted = cells.map(|(row, column)| (row, (column + shift) % K));
                        prop_assert!(seen.insert(shifted));
                    }
                }
            }
            prop_assert!(!seen.is_empty());
        }
    }

    #[test]
    fn an_order_must_have_each_vertex_once() {
        for order in [&[][..], &[0], &[0, 0], &[0, 2], &[0, 255], &[0, 1, 1]] {
            assert!(RepeatCheck::new(order, 2, K).is_none(), "{order:?}");
        }
    }
}
