//! A minimum vertex cover of a bipartite graph, from a maximum matching by König's theorem.
//!
//! One side of the graph is the rows of an adjacency list, and the other is the sources in them.

use pregion_graph::Adjacency;

const NONE: u32 = u32::MAX;

/// Which of the `sources` are in the cover. The rest of the cover is every row that has a source
/// outside it.
///
/// The answer is the smallest such set of sources, so it does not depend on the matching found.
pub(super) fn covering_sources(rows: &Adjacency, sources: usize) -> Vec<bool> {
    let mut matching = Matching::greedy(rows, sources);
    let mut search = Search { reached_from: vec![NONE; sources], reached: Vec::new() };
    let mut is_covering = vec![false; sources];
    for row in 0..rows.row_count() as u32 {
        if matching.source_of[row as usize] != NONE {
            continue;
        }
        match search.augmenting_path(row, rows, &matching) {
            Some(free_source) => {
                matching.augment(free_source, &search.reached_from);
                for source in search.reached.drain(..) {
                    search.reached_from[source as usize] = NONE;
                }
            }
            // No later augmenting path can pass through these, so they stay marked as reached.
            None => {
                for source in search.reached.drain(..) {
                    is_covering[source as usize] = true;
                }
            }
        }
    }
    is_covering
}

/// A breadth-first search along alternating paths.
struct Search {
    /// For each source, the row from which it was reached.
    reached_from: Vec<u32>,
    /// The sources of the current search, which are also its queue.
    reached: Vec<u32>,
}

impl Search {
    /// Searches from an unmatched `row`, and returns the first unmatched source that it reaches.
    fn augmenting_path(
        &mut self,
        mut row: u32,
        rows: &Adjacency,
        matching: &Matching,
    ) -> Option<u32> {
        let mut queue_front = 0;
        loop {
            for &source in rows.row(row as usize) {
                if self.reached_from[source as usize] == NONE {
                    self.reached_from[source as usize] = row;
                    self.reached.push(source);
                    if matching.row_of[source as usize] == NONE {
                        return Some(source);
                    }
                }
            }
            row = matching.row_of[*self.reached.get(queue_front)? as usize];
            queue_front += 1;
        }
    }
}

struct Matching {
    source_of: Vec<u32>,
    row_of: Vec<u32>,
}

impl Matching {
    /// Pairs the rows and sources of lowest degree first, which leaves few paths to search for.
    fn greedy(rows: &Adjacency, sources: usize) -> Self {
        let mut matching =
            Self { source_of: vec![NONE; rows.row_count()], row_of: vec![NONE; sources] };
        // A source that is matched gets the degree `NONE`, which sorts last.
        let mut degrees = vec![0_u32; sources];
        rows.neighbours().iter().for_each(|&source| degrees[source as usize] += 1);
        for lengths in [1..2, 2..3, 3..5, 5..16, 16..usize::MAX] {
            for row in (0..rows.row_count()).filter(|&row| lengths.contains(&rows.row(row).len())) {
                let choices =
                    rows.row(row).iter().map(|&source| (degrees[source as usize], source));
                if let Some((degree, source)) = choices.min()
                    && degree != NONE
                {
                    degrees[source as usize] = NONE;
                    matching.source_of[row] = source;
                    matching.row_of[source as usize] = row as u32;
                }
            }
        }
        matching
    }

    /// Swaps matched and unmatched edges along the path that ends at `source`.
    fn augment(&mut self, mut source: u32, reached_from: &[u32]) {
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
