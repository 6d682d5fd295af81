//! Vertex programs for Pregion. Each one's settings serve the library, the command line and the
//! report alike.

mod als;
mod hits;
mod pagerank;
mod paths;
pub mod peel;
pub mod ppg;
mod salsa;
mod wcc;

pub use als::{Als, RatingRange, Recommender};
pub use hits::Hits;
pub use pagerank::PageRank;
pub use paths::{Bfs, Sssp};
pub use salsa::Salsa;
pub use wcc::Wcc;

const DEFAULT_ITERATIONS: u32 = 10;

fn require(holds: bool, otherwise: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(otherwise.to_owned()) }
}

/// Settings travel as JSON, which has no NaN or infinity.
fn finite(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or("expected a finite number")
}

/// Keeps the lower of two values. A vertex has news to pass on only if that is the new one.
fn keep_lower(kept: &mut f64, offered: f64) -> pregion_compute::Vote {
    if offered < *kept {
        *kept = offered;
        return pregion_compute::Vote::Active;
    }
    pregion_compute::Vote::Halt
}

/// What to divide by in order to share a value among edges, so that with none the share is 0. A
/// branch on that would often be mispredicted.
#[inline]
fn divisor(degree: f64) -> f64 {
    if degree > 0.0 { degree } else { f64::INFINITY }
}
