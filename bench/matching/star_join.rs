//! The baseline of Chang, Zou and Li: cut the pattern into stars, list each star's matches, and join.
//!
//! It gets PGP's candidate filter. Its tables hold one of each k shifts, and its join is pipelined,
//! so that it can stop at a limit.

use pregion_outsource::internals::{Pattern, Succinct, candidates};

/// A gigabyte. Past it the query counts as out of time.
const MOST_WORDS: usize = 1 << 28;
const STEPS_BETWEEN_POLLS: usize = 1 << 12;

pub type Visit<'a> = &'a mut dyn FnMut(Option<&[u32]>) -> bool;

struct Star {
    /// The root, and then its leaves.
    vertices: Vec<usize>,
    /// Each match is as long as `vertices`.
    matches: Vec<u32>,
    /// The places of the vertices that earlier stars have.
    shared: Vec<usize>,
    /// A hash of each match's shared vertices, and the match's number.
    keys: Vec<(u32, u32)>,
}

struct Join<'a, 'b> {
    graph: Succinct<'a>,
    visit: Visit<'b>,
    steps: usize,
    words: usize,
}

/// Returns whether it listed all candidates.
pub fn search(graph: Succinct, pattern: &Pattern, visit: Visit) -> bool {
    let (fits, mut join) = (candidates(graph, pattern), Join { graph, visit, steps: 0, words: 0 });
    let Some(stars) =
        stars(pattern).into_iter().map(|vertices| join.matched(vertices, &fits)).collect()
    else {
        return false;
    };
    join.ordered(stars)
        .and_then(|stars| join.extend(&stars, &mut vec![u32::MAX; pattern.neighbours.len()]))
        .is_some()
}

/// Each edge is in one star. The vertex with the most edges left is the next root.
fn stars(pattern: &Pattern) -> Vec<Vec<usize>> {
    let (mut left, mut stars) = (pattern.neighbours.clone(), Vec::new());
    while let Some(root) = (0..left.len())
        .filter(|&vertex| left[vertex] != 0)
        .max_by_key(|&vertex| left[vertex].count_ones())
    {
        let leaves = std::mem::take(&mut left[root]);
        left.iter_mut().for_each(|edges| *edges &= !(1 << root));
        stars.push(
            [root]
                .into_iter()
                .chain((0..left.len()).filter(|leaf| leaves >> leaf & 1 == 1))
                .collect(),
        );
    }
    stars
}

impl Join<'_, '_> {
    fn step(&mut self) -> Option<()> {
        self.steps += 1;
        (self.words < MOST_WORDS
            && (!self.steps.is_multiple_of(STEPS_BETWEEN_POLLS) || (self.visit)(None)))
        .then_some(())
    }

    fn matched(&mut self, vertices: Vec<usize>, fits: &[u64]) -> Option<Star> {
        let (graph, mut matches) = (self.graph, Vec::new());
        let can_take =
            |image: u32, vertex: usize| fits[Succinct::row(image) as usize] >> vertex & 1 == 1;
        for row in
            (0..fits.len() as u32).filter(|&row| can_take(Succinct::vertex(row, 0), vertices[0]))
        {
            let choices = |&leaf: &usize| {
                Vec::from_iter(
                    graph.neighbours.get(row).iter().copied().filter(|&next| can_take(next, leaf)),
                )
            };
            self.product(
                &Vec::from_iter(vertices[1..].iter().map(choices)),
                &mut vec![Succinct::vertex(row, 0)],
                &mut matches,
            )?;
        }
        Some(Star { vertices, matches, shared: Vec::new(), keys: Vec::new() })
    }

    fn product(
        &mut self,
        choices: &[Vec<u32>],
        chosen: &mut Vec<u32>,
        matches: &mut Vec<u32>,
    ) -> Option<()> {
        self.step()?;
        let Some((first, rest)) = choices.split_first() else {
            matches.extend(&*chosen);
            self.words += chosen.len();
            return Some(());
        };
        for &image in first {
            if !chosen.contains(&image) {
                chosen.push(image);
                self.product(rest, chosen, matches)?;
                chosen.pop();
            }
        }
        Some(())
    }

    /// The star with the most vertices in place is next, and of those the smallest.
    fn ordered(&mut self, mut stars: Vec<Star>) -> Option<Vec<Star>> {
        let mut ordered: Vec<Star> = Vec::new();
        while !stars.is_empty() {
            for star in &mut stars {
                let is_placed = |at: &usize| {
                    ordered.iter().any(|earlier| earlier.vertices.contains(&star.vertices[*at]))
                };
                star.shared = (0..star.vertices.len()).filter(is_placed).collect();
            }
            stars.sort_by_key(|star| (star.shared.len(), usize::MAX - star.matches.len()));
            let mut star = stars.pop()?;
            for (number, images) in (0..).zip(star.matches.chunks(star.vertices.len())) {
                star.keys.push((self.key(star.shared.iter().map(|&at| images[at])), number));
                self.step()?;
            }
            star.keys.sort_unstable();
            ordered.push(star);
        }
        Some(ordered)
    }

    /// The same for all k shifts.
    fn key(&self, images: impl Iterator<Item = u32> + Clone) -> u32 {
        let back = images.clone().next().map_or(0, |first| self.graph.k - Succinct::column(first));
        images.fold(0, |key, image| {
            (key.rotate_left(5) ^ self.graph.shifted(image, back)).wrapping_mul(0x9e37_79b9)
        })
    }

    fn extend(&mut self, stars: &[Star], images: &mut [u32]) -> Option<()> {
        let Some((star, rest)) = stars.split_first() else {
            return (self.visit)(Some(images)).then_some(());
        };
        let (graph, width) = (self.graph, star.vertices.len());
        let key = self.key(star.shared.iter().map(|&at| images[star.vertices[at]]));
        for &(_, number) in star.keys[star.keys.partition_point(|entry| entry.0 < key)..]
            .iter()
            .take_while(|entry| entry.0 == key)
        {
            self.step()?;
            let stored = &star.matches[number as usize * width..][..width];
            let columns = |&at: &usize| {
                (Succinct::column(images[star.vertices[at]]) + graph.k
                    - Succinct::column(stored[at]))
                    % graph.k
            };
            let columns = star.shared.first().map_or(0, columns);
            let pairs = || {
                star.vertices
                    .iter()
                    .zip(stored.iter().map(|&image| graph.shifted(image, columns)))
                    .enumerate()
            };
            if pairs().all(|(at, (&vertex, image))| {
                if star.shared.contains(&at) {
                    images[vertex] == image
                } else {
                    !images.contains(&image)
                }
            }) {
                pairs().for_each(|(_, (&vertex, image))| images[vertex] = image);
                self.extend(rest, images)?;
                pairs()
                    .filter(|(at, _)| !star.shared.contains(at))
                    .for_each(|(_, (&vertex, _))| images[vertex] = u32::MAX);
            }
        }
        Some(())
    }
}
