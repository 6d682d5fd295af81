use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::{Pairs, Popularity, stream};

const USERS_PER_ITEM: u32 = 4;
const TASTES: usize = 4;
const MEAN_RATING: f32 = 3.5;
const BIAS_SPREAD: f32 = 0.4;
const TASTE_SPREAD: f32 = 0.55;
const NOISE_SPREAD: f32 = 0.4;

struct Profile {
    bias: f32,
    tastes: [f32; TASTES],
}

/// Rows of user, item and rating, in half stars from 0.5 to 5, that follow biases and a few hidden
/// tastes. A fifth of the `vertices` are items. Users and items are each numbered from 0.
pub fn ratings(vertices: u32, edges: u64, seed: u64) -> Result<Vec<(u32, u32, f64)>, String> {
    let items = vertices.div_ceil(USERS_PER_ITEM + 1);
    let users = vertices - items;
    let pairs = Pairs { sources: users, targets: items, allow_equal: true };
    pairs.check(edges)?;
    let mut rng = stream(seed, 0);
    let (activity, fame) =
        (Popularity::new(users, 2.5, &mut rng), Popularity::new(items, 2.1, &mut rng));
    let rated = pairs.draw(edges, seed, |rng| (activity.draw(rng), fame.draw(rng)))?;

    let profile = |_| Profile {
        bias: normal(BIAS_SPREAD, &mut rng),
        tastes: std::array::from_fn(|_| normal(TASTE_SPREAD, &mut rng)),
    };
    let profiles: Vec<_> = (0..vertices).map(profile).collect();
    let rate = |(user, item): (u32, u32)| {
        let (by, of) = (&profiles[user as usize], &profiles[(users + item) as usize]);
        let liking: f32 = by.tastes.iter().zip(&of.tastes).map(|(a, b)| a * b).sum();
        let stars = MEAN_RATING + by.bias + of.bias + liking + normal(NOISE_SPREAD, &mut rng);
        (user, item, f64::from((2.0 * stars).round().clamp(1.0, 10.0)) / 2.0)
    };
    Ok(rated.into_iter().map(rate).collect())
}

fn normal(spread: f32, rng: &mut ChaCha8Rng) -> f32 {
    spread * rng.sample::<f32, _>(StandardNormal)
}
