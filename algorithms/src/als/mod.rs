//! Alternating least squares, on explicit ratings or on implicit feedback. Items send their models
//! and each user fits its own to them by ridge regression. Then users send, and items fit.

mod explicit;
mod implicit;
mod least_squares;
mod rating_range;
mod recommender;
mod start;

use pregion_compute::{Algorithm, Input, Program};
use serde::{Deserialize, Serialize};

use self::explicit::ExplicitProgram;
use self::implicit::ImplicitProgram;
pub use self::rating_range::RatingRange;
pub use self::recommender::Recommender;
use crate::settings::{DEFAULT_ITERATIONS, ensure, is_false, parse_finite};

/// As in the `implicit` package.
const DEFAULT_ALPHA: f64 = 1.0;
const MAX_ALPHA: f64 = 1e6;
const MAX_RANK: usize = 128;

/// Learns to predict ratings, or what users will use, by alternating least squares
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
    /// Rows are uses, such as clicks or purchases: a user, an item and any count. Nothing is protected
    #[arg(long)]
    #[serde(skip_serializing_if = "is_false")]
    pub implicit: bool,
    /// With --implicit, a count r gives its pair the confidence 1 + A·r [default: 1]
    #[arg(long, value_name = "A", value_parser = parse_finite)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub alpha: Option<f64>,
}

impl Default for Als {
    fn default() -> Self {
        Self {
            iterations: DEFAULT_ITERATIONS,
            rank: 10,
            lambda: 10.0,
            rating_range: None,
            implicit: false,
            alpha: None,
        }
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
        ensure((1..=MAX_RANK).contains(&self.rank), "--rank must be from 1 to 128")?;
        if self.implicit { self.implicit_program() } else { self.explicit_program() }
    }

    fn input(&self) -> Input {
        if self.implicit { Input::Interactions } else { Input::Ratings }
    }
}

// Messages are arrays, so a few sizes are compiled. Only the part in use crosses a link.
impl Als {
    fn explicit_program(self) -> Result<Program, String> {
        let Self { iterations, rank, lambda, rating_range, .. } = self;
        ensure(self.alpha.is_none(), "--alpha needs --implicit")?;
        ensure(
            rating_range.is_none_or(|range| range.low < range.high),
            "--rating-range must rise",
        )?;
        Ok(match rank {
            ..12 => Program::new(ExplicitProgram::<12> { iterations, rank, lambda, rating_range }),
            12..33 => {
                Program::new(ExplicitProgram::<33> { iterations, rank, lambda, rating_range })
            }
            _ => Program::new(ExplicitProgram::<129> { iterations, rank, lambda, rating_range }),
        })
    }

    fn implicit_program(self) -> Result<Program, String> {
        let Self { iterations, rank, lambda, .. } = self;
        let alpha = self.alpha.unwrap_or(DEFAULT_ALPHA);
        ensure((0.0..=MAX_ALPHA).contains(&alpha), "--alpha must be from 0 to 1e6")?;
        ensure(self.rating_range.is_none(), "--implicit has counts, and no --rating-range")?;
        let program = match rank {
            ..=16 => Program::new(ImplicitProgram::<16> { iterations, rank, lambda, alpha }),
            _ => Program::new(ImplicitProgram::<MAX_RANK> { iterations, rank, lambda, alpha }),
        };
        Ok(program.unprotectable(
            "--implicit needs the true Gram matrices of all users and of all items in every \
             region, and those depend on every edge",
        ))
    }
}
