//! Alternating least squares on explicit ratings, with biases:
//! rating ≈ mean + user's bias + item's bias + user's factors · item's factors.

mod least_squares;
mod program;
mod recommender;

use std::str::FromStr;

use pregion_compute::{Algorithm, Input, Program};
use serde::{Deserialize, Serialize};

use self::program::Factorise;
pub use self::recommender::Recommender;

/// Learns to predict ratings, by alternating least squares
#[derive(Debug, Clone, clap::Args, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Als {
    /// How many iterations to run; each fits the users and then the items
    #[arg(long, value_name = "N", default_value_t = crate::DEFAULT_ITERATIONS)]
    pub iterations: u32,
    /// How many factors each user and item has, up to 128
    #[arg(long, value_name = "K", default_value_t = Self::default().rank)]
    pub rank: usize,
    /// The penalty on squared factors and biases
    #[arg(long, value_name = "L", value_parser = crate::finite, default_value_t = Self::default().lambda)]
    pub lambda: f64,
    /// Ratings and predictions are clamped to this [default: predictions to the ratings seen]
    #[arg(long, value_name = "LO..HI", allow_hyphen_values = true)]
    pub rating_range: Option<RatingRange>,
}

impl Default for Als {
    fn default() -> Self {
        Self { iterations: crate::DEFAULT_ITERATIONS, rank: 10, lambda: 10.0, rating_range: None }
    }
}

impl Algorithm for Als {
    const NAME: &'static str = "als";

    fn program(self) -> Result<Program, String> {
        let why = "--lambda must be at least 1e-6: without a penalty, a user with few ratings has no single best fit";
        crate::require(self.lambda >= 1e-6, why)?;
        crate::require(
            self.rating_range.is_none_or(|range| range.low < range.high),
            "--rating-range must rise",
        )?;
        // Messages are arrays, so a few sizes are compiled. Only the part in use crosses a link.
        match self.rank {
            1..12 => Ok(Program::new(Factorise::<12>(self))),
            12..33 => Ok(Program::new(Factorise::<33>(self))),
            33..129 => Ok(Program::new(Factorise::<129>(self))),
            _ => Err("--rank must be from 1 to 128".to_owned()),
        }
    }

    fn input(&self) -> Input {
        Input::Ratings
    }
}

/// The lowest and the highest rating.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct RatingRange {
    /// The lowest.
    pub low: f64,
    /// The highest.
    pub high: f64,
}

impl RatingRange {
    #[inline]
    fn clamp(self, rating: f64) -> f64 {
        rating.max(self.low).min(self.high)
    }
}

impl FromStr for RatingRange {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (low, high) = text.split_once("..").ok_or("expected two numbers, as in 0.5..5")?;
        Ok(Self { low: crate::finite(low)?, high: crate::finite(high)? })
    }
}
