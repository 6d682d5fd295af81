//! Vertex programs for Pregion. Each one's settings serve the library, the command line and the
//! report alike.

mod pagerank;

pub use pagerank::PageRank;

fn require(holds: bool, otherwise: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(otherwise.to_owned()) }
}

/// Settings travel as JSON, which has no NaN or infinity.
fn finite(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or("expected a finite number")
}
