//! Ratings from a latent factor model, which is what matrix factorisation sets out to recover.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::popularity::Popularity;
use super::random::Stream;
use super::sampler::EdgeSampler;

const USERS_PER_ITEM: u32 = 4;
/// The exponents of the power laws that the degrees follow.
const USER_EXPONENT: f64 = 2.5;
const ITEM_EXPONENT: f64 = 2.1;
const FACTORS: usize = 4;
const MEAN_RATING: f32 = 3.5;
const BIAS_DEVIATION: f32 = 0.4;
const FACTOR_DEVIATION: f32 = 0.55;
const NOISE_DEVIATION: f32 = 0.4;

/// The hidden parameters of one user or item.
struct Profile {
    bias: f32,
    factors: [f32; FACTORS],
}

/// Rows of user, item and rating, in half stars from 0.5 to 5, that follow biases and a few latent
/// factors. A fifth of the `vertices` are items. Users and items are each numbered from 0.
pub fn ratings(vertices: u32, edges: u64, seed: u64) -> Result<Vec<(u32, u32, f64)>, String> {
    let items = vertices.div_ceil(USERS_PER_ITEM + 1);
    let users = vertices - items;
    let sampler = EdgeSampler::bipartite(users, items, edges)?;
    let mut rng = Stream::Model.rng(seed);
    let user_popularity = Popularity::new(users, USER_EXPONENT, &mut rng);
    let item_popularity = Popularity::new(items, ITEM_EXPONENT, &mut rng);
    let pairs =
        sampler.sample(seed, |rng| (user_popularity.draw(rng), item_popularity.draw(rng)))?;

    let profiles: Vec<_> = (0..vertices).map(|_| Profile::draw(&mut rng)).collect();
    let (user_profiles, item_profiles) = profiles.split_at(users as usize);
    let rate = |(user, item): (u32, u32)| {
        let rating =
            draw_rating(&user_profiles[user as usize], &item_profiles[item as usize], &mut rng);
        (user, item, rating)
    };
    Ok(pairs.into_iter().map(rate).collect())
}

impl Profile {
    fn draw(rng: &mut ChaCha8Rng) -> Self {
        let bias = normal(BIAS_DEVIATION, rng);
        Self { bias, factors: std::array::from_fn(|_| normal(FACTOR_DEVIATION, rng)) }
    }
}

fn draw_rating(user: &Profile, item: &Profile, rng: &mut ChaCha8Rng) -> f64 {
    let dot_product: f32 = user.factors.iter().zip(&item.factors).map(|(a, b)| a * b).sum();
    let stars = MEAN_RATING + user.bias + item.bias + dot_product + normal(NOISE_DEVIATION, rng);
    let half_stars = (2.0 * stars).round().clamp(1.0, 10.0);
    f64::from(half_stars) / 2.0
}

fn normal(standard_deviation: f32, rng: &mut ChaCha8Rng) -> f32 {
    standard_deviation * rng.sample::<f32, _>(StandardNormal)
}
