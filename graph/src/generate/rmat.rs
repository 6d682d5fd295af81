use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::random::{Stream, shuffled_ids};
use super::sampler::EdgeSampler;

/// Graph500's quadrant probabilities 0.57, 0.19, 0.19 and 0.05, as running totals out of 2¹⁶.
const QUADRANT_BOUNDS: [u64; 3] = [37_356, 49_807, 62_259];

/// An R-MAT graph (Chakrabarti, Zhan and Faloutsos, 2004) with ids below `vertices`.
/// Many ids get no edge.
pub fn rmat(vertices: u32, edges: u64, seed: u64) -> Result<Vec<(u32, u32)>, String> {
    let sampler = EdgeSampler::new(vertices, edges)?;
    let ids = shuffled_ids(vertices, &mut Stream::Model.rng(seed));
    let levels = vertices.next_power_of_two().trailing_zeros();
    sampler.sample(seed, |rng| {
        // The matrix is a power of two wide, so a cell beyond the last vertex is drawn again.
        loop {
            let (source, target) = draw_cell(levels, rng);
            if let (Some(&source), Some(&target)) = (ids.get(source), ids.get(target)) {
                return (source, target);
            }
        }
    })
}

/// Picks a cell of the adjacency matrix by choosing a quadrant `levels` times.
fn draw_cell(levels: u32, rng: &mut ChaCha8Rng) -> (usize, usize) {
    let mut source = 0;
    let mut target = 0;
    let mut bits = 0;
    for level in 0..levels {
        // One 64-bit draw serves four levels.
        bits = if level % 4 == 0 { rng.next_u64() } else { bits >> 16 };
        let quadrant = QUADRANT_BOUNDS.iter().filter(|&&bound| bits & 0xffff >= bound).count();
        source = (source << 1) | (quadrant >> 1);
        target = (target << 1) | (quadrant & 1);
    }
    (source, target)
}
