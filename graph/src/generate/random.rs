//! Independent random streams from one seed, so that no graph depends on the number of threads.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

/// What a stream is used for.
#[derive(Clone, Copy)]
pub(super) enum Stream {
    /// Whatever a generator draws besides edges.
    Model,
    /// The edges that replace duplicates.
    Replacements,
    /// One chunk of the edges.
    Chunk(usize),
}

impl Stream {
    pub fn rng(self, seed: u64) -> ChaCha8Rng {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        rng.set_stream(match self {
            Self::Model => 0,
            Self::Replacements => 1,
            Self::Chunk(index) => 2 + index as u64,
        });
        rng
    }
}

/// Ids in random order, so that an id says nothing of a vertex's degree or community.
pub(super) fn shuffled_ids(vertices: u32, rng: &mut ChaCha8Rng) -> Vec<u32> {
    let mut ids: Vec<_> = (0..vertices).collect();
    ids.shuffle(rng);
    ids
}
