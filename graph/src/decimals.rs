//! Fixed-point edge weights, for shortest paths whose ties must be exact.

use crate::adjacency::Adjacency;

/// The most that all of a graph's weights may add up to, in fixed point.
const MAX_TOTAL: f64 = (1_u64 << 56) as f64;
/// The scale leaves room for at least so many edges as long as the longest, so that edges can be
/// added to a small graph later.
const HEADROOM_EDGES: f64 = (1 << 20) as f64;

/// A fixed-point scale: how many decimal places of a weight are kept. One unit in the last place is
/// a *step*. Sums of weights as people write them are then exact, and so are ties between paths.
#[derive(Debug, Clone, Copy)]
pub struct Decimals(pub i32);

impl Decimals {
    /// The finest scale at which no sum of the weights of `edges` can overflow.
    pub fn of(edges: &Adjacency) -> Self {
        let mut total = 0.0;
        let mut longest = 0.0_f64;
        for row in 0..edges.row_count() {
            for (_, weight) in edges.edges(row) {
                total += weight;
                longest = longest.max(weight);
            }
        }
        let bound = if total > 0.0 { total.max(longest * HEADROOM_EDGES) } else { HEADROOM_EDGES };
        Self((MAX_TOTAL / bound.min(f64::MAX)).log10().floor().min(300.0) as i32)
    }

    /// Converts a weight to the nearest whole number of steps.
    pub fn steps(self, weight: f64) -> u64 {
        (weight * 10_f64.powi(self.0)).round() as u64
    }

    /// Converts steps back to the graph's own units.
    pub fn distance(self, steps: u64) -> f64 {
        // A positive power of ten is exact where a negative one is not.
        let power = 10_f64.powi(self.0.saturating_abs());
        if self.0 >= 0 { steps as f64 / power } else { steps as f64 * power }
    }
}
