//! Alternating least squares on explicit ratings, with biases:
//! rating ≈ mean + user's bias + item's bias + user's factors · item's factors.

mod least_squares;
mod program;
mod rating_range;
mod recommender;

use pregion_compute::{Algorithm, Input, Program};
use serde::{Deserialize, Serialize};

use self::program::AlsProgram;
pub use self::rating_range::RatingRange;
pub use self::recommender::Recommender;
use crate::settings::{DEFAULT_ITERATIONS, ensure, parse_finite};

/// Learns to predict ratings, by alternating least squares
#[derive(Debug, Clone, clap::Args, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Als {
    /// How many iterations to run; each fits the users and then the items
    #[arg(long, value_name = "N", default_value_t = DEFAULT_ITERATIONS)]
    pub iterations: u32,
    /// How many factors each user and item has, up to 128
    #[arg(long, value_name = "K", default_value_t = Self::default().rank)]
    pub rank: usize,
    /// The penalty on squared factors and biases
    #[arg(long, value_name = "L", value_parser = parse_finite, default_value_t = Self::default().lambda)]
    pub lambda: f64,
    /// Ratings and predictions are clamped to this [default: predictions to the ratings seen]
    #[arg(long, value_name = "LO..HI", allow_hyphen_values = true)]
    pub rating_range: Option<RatingRange>,
}

impl Default for Als {
    fn default() -> Self {
        Self { iterations: DEFAULT_ITERATIONS, rank: 10, lambda: 10.0, rating_range: None }
    }
}

impl Algorithm for Als {
    const NAME: &'static str = "als";

    fn program(self) -> Result<Program, String> {
        ensure(
            self.lambda >= 1e-6,
            "--lambda must be at least 1e-6: \
             without a penalty, a user with few ratings has no single best fit",
        )?;
        ensure(
            self.rating_range.is_none_or(|range| range.low < range.high),
            "--rating-range must rise",
        )?;
        // Messages are arrays, so a few sizes are compiled. Only the part in use crosses a link.
        match self.rank {
            1..12 => Ok(self.with_capacity::<12>()),
            12..33 => Ok(self.with_capacity::<33>()),
            33..129 => Ok(self.with_capacity::<129>()),
            _ => Err("--rank must be from 1 to 128".to_owned()),
        }
    }

    fn input(&self) -> Input {
        Input::Ratings
    }
}

impl Als {
    /// The program whose messages have room for `N` values.
    fn with_capacity<const N: usize>(self) -> Program {
        let Self { iterations, rank, lambda, rating_range } = self;
        Program::new(AlsProgram::<N> { iterations, rank, lambda, rating_range })
    }
}
