use rand::RngExt;

use super::{Pairs, Popularity, shuffled_ids, stream};

/// Power-law exponents near those that the PGPregel paper gives for LiveJournal.
const IN_EXPONENT: f64 = 2.3;
const OUT_EXPONENT: f64 = 2.5;
const WITHIN_COMMUNITY: f64 = 0.7;
const SMALLEST_COMMUNITY: f64 = 50.0;
const LARGEST_COMMUNITY: f64 = 5000.0;

/// A graph of who follows whom: heavy-tailed degrees, and most edges within communities.
pub fn social(vertices: u32, edges: u64, seed: u64) -> Result<Vec<(u32, u32)>, String> {
    let pairs = Pairs::among(vertices);
    pairs.check(edges)?;
    let mut rng = stream(seed, 0);
    let ids = shuffled_ids(vertices, &mut rng);
    let activity = Popularity::new(vertices, OUT_EXPONENT, &mut rng);
    let fame = Popularity::new(vertices, IN_EXPONENT, &mut rng);

    let mut community_starts = vec![0];
    let mut start = 0;
    while start < vertices {
        let size = SMALLEST_COMMUNITY * (LARGEST_COMMUNITY / SMALLEST_COMMUNITY).powf(rng.random());
        start = vertices.min(start + size as u32);
        community_starts.push(start);
    }

    pairs.draw(edges, seed, |rng| {
        let source = activity.draw(rng);
        let target = if rng.random_bool(WITHIN_COMMUNITY) {
            let next = community_starts.partition_point(|&start| start <= source);
            fame.draw_between(community_starts[next - 1], community_starts[next], rng)
        } else {
            fame.draw(rng)
        };
        (ids[source as usize], ids[target as usize])
    })
}
