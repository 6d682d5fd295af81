//! Seeded synthetic graphs. Each has exactly the edges asked for, all different, and depends on
//! nothing but its size and seed.

mod ratings;
mod rmat;
mod social;

use std::collections::HashSet;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::Pareto;
use rayon::prelude::*;

pub use self::ratings::ratings;
pub use self::rmat::rmat;
pub use self::social::social;

/// The most vertices that a generator makes.
pub const MAX_GENERATED_VERTICES: u32 = 200_000_000;
/// The most edges that a generator makes. It holds them all, at 8 bytes each.
pub const MAX_GENERATED_EDGES: u64 = 2_000_000_000;

const EDGES_PER_STREAM: usize = 1 << 16;
/// After so many repeats in a row the likely pairs have run out, and a uniform one is drawn.
const MOST_REPEATS: u32 = 32;

/// The pairs that a generator may draw.
#[derive(Clone, Copy)]
struct Pairs {
    sources: u32,
    targets: u32,
    /// False where sources and targets are the same vertices, so that `(v, v)` would be a loop.
    allow_equal: bool,
}

impl Pairs {
    fn among(vertices: u32) -> Self {
        Self { sources: vertices, targets: vertices, allow_equal: false }
    }

    fn check(self, edges: u64) -> Result<(), String> {
        if self.sources > MAX_GENERATED_VERTICES || edges > MAX_GENERATED_EDGES {
            let limits =
                format!("{MAX_GENERATED_VERTICES} vertices and {MAX_GENERATED_EDGES} edges");
            return Err(format!("the generators' limits are {limits}"));
        }
        let targets = self.targets.saturating_sub(u32::from(!self.allow_equal));
        match u64::from(self.sources) * u64::from(targets) {
            room if (1..=room).contains(&edges) => Ok(()),
            0 => Err("too few vertices for any edge".to_owned()),
            room => Err(format!("that many vertices have room for 1 to {room} edges, not {edges}")),
        }
    }

    /// Draws until there are `edges` different pairs, and sorts them.
    fn draw(
        self,
        edges: u64,
        seed: u64,
        draw: impl Fn(&mut ChaCha8Rng) -> (u32, u32) + Sync,
    ) -> Result<Vec<(u32, u32)>, String> {
        let is_allowed = |pair: &(u32, u32)| self.allow_equal || pair.0 != pair.1;
        let sort_key = |pair: &(u32, u32)| u64::from(pair.0) << 32 | u64::from(pair.1);
        let mut pairs = Vec::new();
        pairs
            .try_reserve_exact(edges as usize)
            .map_err(|_| "not enough memory for that many edges")?;
        pairs.resize(edges as usize, (0, 0));
        pairs.par_chunks_mut(EDGES_PER_STREAM).enumerate().for_each(|(index, chunk)| {
            let mut rng = stream(seed, 2 + index as u64);
            chunk.fill_with(|| draw(&mut rng));
        });
        pairs.par_sort_unstable_by_key(sort_key);
        pairs.dedup();
        pairs.retain(is_allowed);

        let mut rng = stream(seed, 1);
        let mut extra = HashSet::new();
        let mut repeats = 0;
        while pairs.len() + extra.len() < edges as usize {
            let pair = match repeats < MOST_REPEATS {
                true => draw(&mut rng),
                false => (rng.random_range(0..self.sources), rng.random_range(0..self.targets)),
            };
            let is_new =
                is_allowed(&pair) && pairs.binary_search(&pair).is_err() && extra.insert(pair);
            repeats = if is_new { 0 } else { repeats.saturating_add(1) };
        }
        pairs.extend(extra);
        pairs.par_sort_unstable_by_key(sort_key);
        Ok(pairs)
    }
}

/// Stream 0 is each generator's own.
fn stream(seed: u64, index: u64) -> ChaCha8Rng {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream(index);
    rng
}

/// Ids in random order, so that an id says nothing of a vertex's degree or community.
fn shuffled_ids(vertices: u32, rng: &mut ChaCha8Rng) -> Vec<u32> {
    let mut ids: Vec<_> = (0..vertices).collect();
    ids.shuffle(rng);
    ids
}

/// Heavy-tailed weights over vertices, to draw vertices by.
struct Popularity {
    /// The total weight below each vertex, and then of all.
    below: Vec<f64>,
}

impl Popularity {
    /// Degrees will follow a power law with this `exponent`, which is above 1.
    fn new(vertices: u32, exponent: f64, rng: &mut ChaCha8Rng) -> Self {
        let pareto = Pareto::new(1.0, exponent - 1.0).expect("the exponent is above 1");
        // Without a cap, one unlucky draw would own most of the edges.
        let cap = f64::from(vertices).sqrt() * 4.0;
        let mut below = vec![0.0];
        (0..vertices as usize).for_each(|v| below.push(below[v] + cap.min(rng.sample(pareto))));
        Self { below }
    }

    fn draw(&self, rng: &mut ChaCha8Rng) -> u32 {
        self.draw_between(0, self.below.len() as u32 - 1, rng)
    }

    fn draw_between(&self, first: u32, end: u32, rng: &mut ChaCha8Rng) -> u32 {
        let point = rng.random_range(self.below[first as usize]..self.below[end as usize]);
        let later = &self.below[first as usize + 1..end as usize];
        first + later.partition_point(|&below| below <= point) as u32
    }
}
