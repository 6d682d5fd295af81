use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::{Pairs, shuffled_ids, stream};

/// Graph500's quadrant probabilities 0.57, 0.19, 0.19 and 0.05, as running totals out of 2¹⁶.
const QUADRANT_BOUNDS: [u64; 3] = [37_356, 49_807, 62_259];

/// An R-MAT graph (Chakrabarti, Zhan and Faloutsos, 2004) with ids below `vertices`.
/// Many ids get no edge.
pub fn rmat(vertices: u32, edges: u64, seed: u64) -> Result<Vec<(u32, u32)>, String> {
    let pairs = Pairs::among(vertices);
    pairs.check(edges)?;
    let ids = shuffled_ids(vertices, &mut stream(seed, 0));
    let levels = vertices.next_power_of_two().trailing_zeros();
    pairs.draw(edges, seed, |rng| {
        loop {
            let (source, target) = descend(levels, rng);
            if let (Some(&source), Some(&target)) = (ids.get(source), ids.get(target)) {
                return (source, target);
            }
        }
    })
}

fn descend(levels: u32, rng: &mut ChaCha8Rng) -> (usize, usize) {
    let (mut source, mut target, mut bits) = (0, 0, 0);
    for level in 0..levels {
        bits = if level % 4 == 0 { rng.next_u64() } else { bits >> 16 };
        let quadrant = QUADRANT_BOUNDS.iter().filter(|&&bound| bits & 0xffff >= bound).count();
        (source, target) = (source << 1 | quadrant >> 1, target << 1 | quadrant & 1);
    }
    (source, target)
}
