use rand::RngExt;

use super::popularity::Popularity;
use super::random::{Stream, shuffled_ids};
use super::sampler::EdgeSampler;

/// Power-law exponents near those that the PGPregel paper gives for LiveJournal.
const IN_EXPONENT: f64 = 2.3;
const OUT_EXPONENT: f64 = 2.5;
/// The probability that an edge is drawn within its source's community.
const WITHIN_COMMUNITY: f64 = 0.7;
const SMALLEST_COMMUNITY: f64 = 50.0;
const LARGEST_COMMUNITY: f64 = 5000.0;

/// A graph of who follows whom: heavy-tailed degrees, and most edges within communities.
pub fn social(vertices: u32, edges: u64, seed: u64) -> Result<Vec<(u32, u32)>, String> {
    let sampler = EdgeSampler::new(vertices, edges)?;
    let mut rng = Stream::Model.rng(seed);
    let ids = shuffled_ids(vertices, &mut rng);
    let sources = Popularity::new(vertices, OUT_EXPONENT, &mut rng);
    let targets = Popularity::new(vertices, IN_EXPONENT, &mut rng);

    // Communities are runs of consecutive vertices, with log-uniform sizes.
    let mut community_starts = vec![0];
    let mut start = 0;
    while start < vertices {
        let size = SMALLEST_COMMUNITY * (LARGEST_COMMUNITY / SMALLEST_COMMUNITY).powf(rng.random());
        start = vertices.min(start + size as u32);
        community_starts.push(start);
    }

    sampler.sample(seed, |rng| {
        let source = sources.draw(rng);
        let target = if rng.random_bool(WITHIN_COMMUNITY) {
            let next = community_starts.partition_point(|&start| start <= source);
            targets.draw_between(community_starts[next - 1], community_starts[next], rng)
        } else {
            targets.draw(rng)
        };
        (ids[source as usize], ids[target as usize])
    })
}
