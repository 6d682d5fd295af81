//! Finds a repeated candidate without remembering the earlier ones, of which there may be billions.
//!
//! The server's search is depth first, and tries rows in rising order. So with the pattern's vertices
//! in the search's order, a reply walks a trie, and a walk that never turns back meets no leaf twice.

use super::Succinct;
use super::pattern::set_of;

pub(super) struct RepeatCheck {
    k: u32,
    /// One for each pattern vertex, in the search's order.
    levels: Vec<Level>,
}

struct Level {
    vertex: usize,
    /// Where the last candidate put the vertex.
    image: Option<u32>,
    /// A bit for each column of that row that has been tried since an earlier level last moved.
    columns: u32,
}

impl RepeatCheck {
    /// `None` unless `order` has each of the pattern's `vertices` once.
    pub fn new(order: &[u8], vertices: usize, k: u32) -> Option<Self> {
        let order = || order.iter().map(|&vertex| usize::from(vertex));
        let is_permutation = order().len() == vertices
            && order().all(|vertex| vertex < vertices)
            && set_of(order()).count_ones() as usize == vertices;
        let level = |vertex| Level { vertex, image: None, columns: 0 };
        is_permutation.then(|| Self { k, levels: order().map(level).collect() })
    }

    /// Whether `candidate` is sure to differ from every earlier one, and from all their shifts.
    pub fn is_new(&mut self, candidate: &[u32]) -> bool {
        // No shift of a candidate that starts in the first column does so too. A column past the
        // last would be another name for an earlier one.
        if Succinct::column(candidate[self.levels[0].vertex]) != 0
            || candidate.iter().any(|&image| Succinct::column(image) >= self.k)
        {
            return false;
        }
        let mut moved =
            self.levels.iter_mut().skip_while(|level| level.image == Some(candidate[level.vertex]));
        if !moved.next().is_some_and(|level| level.advance(candidate[level.vertex])) {
            return false;
        }
        moved.for_each(|level| level.restart(candidate[level.vertex]));
        true
    }
}

impl Level {
    /// Returns false if `image` may have been tried already.
    fn advance(&mut self, image: u32) -> bool {
        let column = 1 << Succinct::column(image);
        if self.image.map(Succinct::row) < Some(Succinct::row(image)) {
            self.restart(image);
        } else if self.image.map(Succinct::row) == Some(Succinct::row(image))
            && self.columns & column == 0
        {
            (self.image, self.columns) = (Some(image), self.columns | column);
        } else {
            return false;
        }
        true
    }

    fn restart(&mut self, image: u32) {
        (self.image, self.columns) = (Some(image), 1 << Succinct::column(image));
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use proptest::prelude::*;

    use super::*;

    const K: u32 = 2;

    proptest! {
        #![proptest_config(crate::seeded(500))]

        #[test]
        fn what_passes_has_no_repeat_under_any_shift(
            order in Just(vec![0_u8, 1, 2]).prop_shuffle(),
            candidates in prop::collection::vec([(0..2_u32, 0..=K), (0..2_u32, 0..=K), (0..2_u32, 0..=K)], 200),
        ) {
            let mut check = RepeatCheck::new(&order, 3, K).unwrap();
            let mut seen = HashSet::new();
            for places in candidates {
                if check.is_new(&places.map(|(row, column)| Succinct::vertex(row, column))) {
                    for shift in 0..K {
                        prop_assert!(seen.insert(places.map(|(row, column)| (row, (column + shift) % K))));
                    }
                }
            }
            prop_assert!(!seen.is_empty());
        }
    }

    #[test]
    fn an_order_has_each_vertex_once() {
        for order in [&[][..], &[0], &[0, 0], &[0, 2], &[0, 255], &[0, 1, 1]] {
            assert!(RepeatCheck::new(order, 2, K).is_none(), "{order:?}");
        }
    }
}
