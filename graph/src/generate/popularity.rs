//! Draws vertices in proportion to heavy-tailed weights, as the Chung-Lu model does.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::Pareto;

pub(super) struct Popularity {
    /// The total weight of the vertices before each one, and then of all.
    cumulative: Vec<f64>,
}

impl Popularity {
    /// Degrees will follow a power law with this `exponent`, which is above 1.
    pub fn new(vertices: u32, exponent: f64, rng: &mut ChaCha8Rng) -> Self {
        let pareto = Pareto::new(1.0, exponent - 1.0).expect("the exponent is above 1");
        // Without a cap, one unlucky draw would own most of the edges.
        let cap = f64::from(vertices).sqrt() * 4.0;
        let mut total = 0.0;
        let mut cumulative = vec![total];
        for _ in 0..vertices {
            total += cap.min(rng.sample(pareto));
            cumulative.push(total);
        }
        Self { cumulative }
    }

    pub fn draw(&self, rng: &mut ChaCha8Rng) -> u32 {
        self.draw_between(0, self.cumulative.len() as u32 - 1, rng)
    }

    /// Draws one of the vertices from `first` up to, but not including, `end`.
    pub fn draw_between(&self, first: u32, end: u32, rng: &mut ChaCha8Rng) -> u32 {
        let point =
            rng.random_range(self.cumulative[first as usize]..self.cumulative[end as usize]);
        let boundaries = &self.cumulative[first as usize + 1..end as usize];
        first + boundaries.partition_point(|&boundary| boundary <= point) as u32
    }
}
