//! A minimum vertex cover of a bipartite graph, from a maximum matching by König's theorem.

use pregion_graph::Adjacency;

const NONE: u32 = u32::MAX;

/// Which of the `sources` are in the cover. The rest of it is each row that has another source.
///
/// The answer is the smallest such set of sources, so it does not depend on the matching found.
pub(super) fn covering_sources(rows: &Adjacency, sources: usize) -> Vec<bool> {
    let mut matching = Matching::greedy(rows, sources);
    let mut is_covering = vec![false; sources];
    let mut reached_from = vec![NONE; sources];
    let mut reached = Vec::new();
    for root in 0..rows.row_count() as u32 {
        if matching.source_of[root as usize] != NONE {
            continue;
        }
        // Search breadth first for a path that alternates and ends at a free source.
        let (mut row, mut next) = (root, 0);
        let free = 'search: loop {
            for &source in rows.row(row as usize) {
                if reached_from[source as usize] == NONE {
                    reached_from[source as usize] = row;
                    reached.push(source);
                    if matching.row_of[source as usize] == NONE {
                        break 'search Some(source);
                    }
                }
            }
            let Some(&source) = reached.get(next) else { break None };
            (row, next) = (matching.row_of[source as usize], next + 1);
        };
        match free {
            Some(source) => {
                matching.flip_path(source, &reached_from);
                reached.drain(..).for_each(|source| reached_from[source as usize] = NONE);
            }
            // No later path can pass through these, so they stay marked as reached.
            None => reached.drain(..).for_each(|source| is_covering[source as usize] = true),
        }
    }
    is_covering
}

struct Matching {
    source_of: Vec<u32>,
    row_of: Vec<u32>,
}

impl Matching {
    /// Pairs those with the least choice first, which leaves few paths to search for.
    fn greedy(rows: &Adjacency, sources: usize) -> Self {
        let mut matching =
            Self { source_of: vec![NONE; rows.row_count()], row_of: vec![NONE; sources] };
        // Each source's degree, until it is taken.
        let mut cost = vec![0_u32; sources];
        rows.neighbours().iter().for_each(|&source| cost[source as usize] += 1);
        for lengths in [1..2, 2..3, 3..5, 5..16, 16..usize::MAX] {
            for row in (0..rows.row_count()).filter(|&row| lengths.contains(&rows.row(row).len())) {
                let choices = rows.row(row).iter().map(|&source| (cost[source as usize], source));
                if let Some((_, source)) = choices.min().filter(|choice| choice.0 != NONE) {
                    cost[source as usize] = NONE;
                    matching.source_of[row] = source;
                    matching.row_of[source as usize] = row as u32;
                }
            }
        }
        matching
    }

    fn flip_path(&mut self, mut source: u32, reached_from: &[u32]) {
        while source != NONE {
            let row = reached_from[source as usize];
            self.row_of[source as usize] = row;
            source = std::mem::replace(&mut self.source_of[row as usize], source);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(512))]

        #[test]
        fn the_cover_is_as_small_as_brute_force_finds(
            rows in prop::collection::vec(prop::collection::btree_set(0..9_u32, 0..4), 0..12)
        ) {
            let mut adjacency = Adjacency::new(false);
            for row in &rows {
                row.iter().for_each(|&source| adjacency.push(source, 1.0));
                adjacency.end_row();
            }
            let size = |is_covering: &dyn Fn(u32) -> bool| {
                let open_rows = rows.iter().filter(|row| !row.iter().all(|&source| is_covering(source)));
                (0..9).filter(|&source| is_covering(source)).count() + open_rows.count()
            };
            let found = covering_sources(&adjacency, 9);
            let best = (0..1 << 9).map(|set: u32| size(&|source| set >> source & 1 == 1)).min();
            prop_assert_eq!(Some(size(&|source| found[source as usize])), best);
        }
    }
}
