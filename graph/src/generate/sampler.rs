//! Draws an exact number of distinct edges from any distribution.

use std::collections::HashSet;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::random::Stream;

/// The most vertices that a generator makes.
pub const MAX_GENERATED_VERTICES: u32 = 200_000_000;
/// The most edges that a generator makes. It holds them all, at 8 bytes each.
pub const MAX_GENERATED_EDGES: u64 = 2_000_000_000;

const EDGES_PER_CHUNK: usize = 1 << 16;
/// After so many rejected draws in a row the likely edges have run out, and a uniform one is drawn.
const MAX_REJECTIONS: u32 = 32;

/// A source and a target.
type Pair = (u32, u32);

#[derive(Clone, Copy)]
pub(super) struct EdgeSampler {
    sources: u32,
    targets: u32,
    /// If so, `(v, v)` joins two different vertices. Otherwise it is a self-loop, and is rejected.
    is_bipartite: bool,
    edges: u64,
}

impl EdgeSampler {
    pub fn new(vertices: u32, edges: u64) -> Result<Self, String> {
        Self { sources: vertices, targets: vertices, is_bipartite: false, edges }.checked()
    }

    pub fn bipartite(sources: u32, targets: u32, edges: u64) -> Result<Self, String> {
        Self { sources, targets, is_bipartite: true, edges }.checked()
    }

    fn checked(self) -> Result<Self, String> {
        let edges = self.edges;
        if self.sources > MAX_GENERATED_VERTICES || edges > MAX_GENERATED_EDGES {
            let limits =
                format!("{MAX_GENERATED_VERTICES} vertices and {MAX_GENERATED_EDGES} edges");
            return Err(format!("the generators' limits are {limits}"));
        }
        let targets = if self.is_bipartite { self.targets } else { self.targets.saturating_sub(1) };
        match u64::from(self.sources) * u64::from(targets) {
            room if (1..=room).contains(&edges) => Ok(self),
            0 => Err("too few vertices for any edge".to_owned()),
            room => Err(format!("that many vertices have room for 1 to {room} edges, not {edges}")),
        }
    }

    /// Calls `draw` until there are enough distinct edges, and returns them sorted.
    pub fn sample(
        self,
        seed: u64,
        draw: impl Fn(&mut ChaCha8Rng) -> Pair + Sync,
    ) -> Result<Vec<Pair>, String> {
        let count = self.edges as usize;
        let mut pairs = Vec::new();
        pairs.try_reserve_exact(count).map_err(|_| "not enough memory for that many edges")?;
        pairs.resize(count, (0, 0));
        pairs.par_chunks_mut(EDGES_PER_CHUNK).enumerate().for_each(|(index, chunk)| {
            let mut rng = Stream::Chunk(index).rng(seed);
            chunk.fill_with(|| draw(&mut rng));
        });
        sort(&mut pairs);
        pairs.dedup();
        pairs.retain(|&pair| self.allows(pair));

        let replacements = self.draw_replacements(&pairs, seed, draw);
        pairs.extend(replacements);
        sort(&mut pairs);
        Ok(pairs)
    }

    /// Makes up for the duplicates and self-loops that were dropped from the sorted `pairs`.
    fn draw_replacements(
        self,
        pairs: &[Pair],
        seed: u64,
        draw: impl Fn(&mut ChaCha8Rng) -> Pair,
    ) -> HashSet<Pair> {
        let mut rng = Stream::Replacements.rng(seed);
        let mut replacements = HashSet::new();
        let mut rejections = 0;
        while pairs.len() + replacements.len() < self.edges as usize {
            let pair = if rejections < MAX_REJECTIONS {
                draw(&mut rng)
            } else {
                (rng.random_range(0..self.sources), rng.random_range(0..self.targets))
            };
            let is_new = self.allows(pair)
                && pairs.binary_search(&pair).is_err()
                && replacements.insert(pair);
            rejections = if is_new { 0 } else { rejections.saturating_add(1) };
        }
        replacements
    }

    fn allows(self, (source, target): Pair) -> bool {
        self.is_bipartite || source != target
    }
}

/// One 64-bit key compares faster than a pair does.
fn sort(pairs: &mut [Pair]) {
    pairs.par_sort_unstable_by_key(|&(source, target)| u64::from(source) << 32 | u64::from(target));
}
