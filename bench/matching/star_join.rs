//! The baseline of Chang, Zou and Li: decompose the pattern into stars, list each star's matches,
//! and join those tables.
//!
//! To be fair to it, it gets the same filter on rows as the server's own search. Its tables hold
//! one of every k shifts, and its join is pipelined, so that it can stop at a limit.

use std::cmp::Reverse;

use pregion_outsource::internals::{Pattern, SuccinctGraph, Visitor, compatible_vertices};

/// A gigabyte of tables. Past that, the query counts as out of time.
const MAX_TABLE_WORDS: usize = 1 << 28;
const STEPS_BETWEEN_POLLS: usize = 1 << 12;
/// The image of a pattern vertex that is not matched yet.
const UNMATCHED: u32 = u32::MAX;

/// A star of the pattern, and the table of its matches.
struct Star {
    /// The root, and then its leaves.
    vertices: Vec<usize>,
    /// One after another. Each has an image for each of `vertices`.
    matches: Vec<u32>,
    /// The positions in `vertices` of those that earlier stars have too. The join is on these.
    shared: Vec<usize>,
    /// Sorted, so that the matches with one key are together.
    index: Vec<IndexEntry>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct IndexEntry {
    /// A hash of the images of the shared vertices.
    key: u32,
    match_number: u32,
}

/// Its methods return `None` when the search must stop.
struct StarJoin<'a, 'v> {
    graph: SuccinctGraph<'a>,
    visit: Visitor<'v>,
    step_count: usize,
    table_words: usize,
}

/// Lists the candidates for `pattern`, and returns whether it got to the end.
pub fn search(graph: SuccinctGraph, pattern: &Pattern, visit: Visitor) -> bool {
    StarJoin { graph, visit, step_count: 0, table_words: 0 }.run(pattern).is_some()
}

/// Puts each edge in one star. The vertex with the most edges left is always the next root.
fn decompose(pattern: &Pattern) -> Vec<Vec<usize>> {
    let vertices = 0..pattern.vertex_count();
    let mut edges_left = pattern.neighbours.clone();
    let mut stars = Vec::new();
    while let Some(root) = vertices.clone().max_by_key(|&vertex| edges_left[vertex].count_ones())
        && edges_left[root] != 0
    {
        let leaves = std::mem::take(&mut edges_left[root]);
        let mut star = vec![root];
        for vertex in vertices.clone() {
            if (leaves >> vertex) & 1 == 1 {
                star.push(vertex);
                edges_left[vertex] &= !(1 << root);
            }
        }
        stars.push(star);
    }
    stars
}

impl StarJoin<'_, '_> {
    fn run(&mut self, pattern: &Pattern) -> Option<()> {
        let compatible = compatible_vertices(self.graph, pattern);
        let mut stars = Vec::new();
        for vertices in decompose(pattern) {
            stars.push(self.match_star(vertices, &compatible)?);
        }
        let stars = self.order_and_index(stars)?;
        self.join(&stars, &mut vec![UNMATCHED; pattern.vertex_count()])
    }

    /// Counts one step of work, and checks the limits on memory and time.
    fn count_step(&mut self) -> Option<()> {
        self.step_count += 1;
        if self.table_words >= MAX_TABLE_WORDS {
            return None;
        }
        if self.step_count.is_multiple_of(STEPS_BETWEEN_POLLS) && !(self.visit)(None) {
            return None;
        }
        Some(())
    }

    /// Lists the matches of one star that have its root in column 0.
    fn match_star(&mut self, vertices: Vec<usize>, compatible: &[u64]) -> Option<Star> {
        let is_compatible = |row: u32, vertex: usize| (compatible[row as usize] >> vertex) & 1 == 1;
        let mut matches = Vec::new();
        for row in 0..compatible.len() as u32 {
            if !is_compatible(row, vertices[0]) {
                continue;
            }
            let images_of = |&leaf: &usize| -> Vec<u32> {
                let neighbours = self.graph.neighbours.get(row).iter().copied();
                neighbours.filter(|&image| is_compatible(SuccinctGraph::row(image), leaf)).collect()
            };
            let leaf_images: Vec<Vec<u32>> = vertices[1..].iter().map(images_of).collect();
            let mut chosen = vec![SuccinctGraph::vertex(row, 0)];
            self.list_combinations(&leaf_images, &mut chosen, &mut matches)?;
        }
        Some(Star { vertices, matches, shared: Vec::new(), index: Vec::new() })
    }

    /// Adds to `matches` every way to extend `chosen` with a distinct image for each remaining
    /// leaf.
    fn list_combinations(
        &mut self,
        leaf_images: &[Vec<u32>],
        chosen: &mut Vec<u32>,
        matches: &mut Vec<u32>,
    ) -> Option<()> {
        self.count_step()?;
        let Some((images, later_leaves)) = leaf_images.split_first() else {
            matches.extend_from_slice(chosen);
            self.table_words += chosen.len();
            return Some(());
        };
        for &image in images {
            if !chosen.contains(&image) {
                chosen.push(image);
                self.list_combinations(later_leaves, chosen, matches)?;
                chosen.pop();
            }
        }
        Some(())
    }

    /// Picks the join order: next is the star that shares the most vertices with those before it,
    /// and of equals the one with the smallest table.
    fn order_and_index(&mut self, mut remaining: Vec<Star>) -> Option<Vec<Star>> {
        let mut ordered: Vec<Star> = Vec::new();
        while !remaining.is_empty() {
            let is_placed = |vertex| ordered.iter().any(|star| star.vertices.contains(&vertex));
            for star in &mut remaining {
                let positions = 0..star.vertices.len();
                star.shared = positions.filter(|&at| is_placed(star.vertices[at])).collect();
            }
            remaining.sort_by_key(|star| (star.shared.len(), Reverse(star.matches.len())));
            let mut star = remaining.pop()?;
            self.build_index(&mut star)?;
            ordered.push(star);
        }
        Some(ordered)
    }

    fn build_index(&mut self, star: &mut Star) -> Option<()> {
        for (number, images) in star.matches.chunks(star.vertices.len()).enumerate() {
            let key = self.join_key(star.shared.iter().map(|&position| images[position]));
            star.index.push(IndexEntry { key, match_number: number as u32 });
            self.count_step()?;
        }
        star.index.sort_unstable();
        Some(())
    }

    /// Hashes `images` after shifting the first to column 0, so that all k shifts have one key.
    fn join_key(&self, images: impl Iterator<Item = u32> + Clone) -> u32 {
        let Some(first) = images.clone().next() else { return 0 };
        let shift = self.graph.k - SuccinctGraph::column(first);
        images.fold(0, |hash, image| {
            (hash.rotate_left(5) ^ self.graph.shifted(image, shift)).wrapping_mul(0x9e37_79b9)
        })
    }

    /// Extends the partial match in `images` with each match of the first of `stars`, recursively.
    fn join(&mut self, stars: &[Star], images: &mut [u32]) -> Option<()> {
        let Some((star, later_stars)) = stars.split_first() else {
            return (self.visit)(Some(images)).then_some(());
        };
        let graph = self.graph;
        let width = star.vertices.len();
        let key = self.join_key(star.shared.iter().map(|&at| images[star.vertices[at]]));
        let first_entry = star.index.partition_point(|entry| entry.key < key);

        for entry in star.index[first_entry..].iter().take_while(|entry| entry.key == key) {
            self.count_step()?;
            let stored = &star.matches[entry.match_number as usize * width..][..width];
            // The shift that puts the first shared vertex in the column where it already is.
            let shift = star.shared.first().map_or(0, |&position| {
                let column = SuccinctGraph::column(images[star.vertices[position]]);
                (column + graph.k - SuccinctGraph::column(stored[position])) % graph.k
            });
            let is_consistent = (0..width).all(|position| {
                let image = graph.shifted(stored[position], shift);
                if star.shared.contains(&position) {
                    images[star.vertices[position]] == image
                } else {
                    !images.contains(&image)
                }
            });
            if !is_consistent {
                continue;
            }

            for (&vertex, &image) in star.vertices.iter().zip(stored) {
                images[vertex] = graph.shifted(image, shift);
            }
            self.join(later_stars, images)?;
            for (position, &vertex) in star.vertices.iter().enumerate() {
                if !star.shared.contains(&position) {
                    images[vertex] = UNMATCHED;
                }
            }
        }
        Some(())
    }
}
