use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::trace::Trace;

const SECONDS: usize = 600;
/// The 5th and 95th percentiles over the median, in WANify's measurements between AWS regions.
const LOW_RATIO: f64 = 0.5;
const HIGH_RATIO: f64 = 1.3;
const NORMAL_95TH_PERCENTILE: f64 = 1.644_853_6;
/// The correlation from one second to the next. It is assumed, since the measurements are too far
/// apart to show it.
const CORRELATION: f64 = 0.7;

/// Generates ten minutes of a rate that wanders around `median_mbps` as links between clouds do.
pub fn fluctuating(median_mbps: f64, seed: u64) -> Result<Trace, String> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    // An AR(1) process with a standard normal distribution. Its value scales the rate's logarithm,
    // by one factor below the median and by another above it.
    let mut deviation = 0.0_f64;
    let mut intervals = Vec::with_capacity(SECONDS);
    for _ in 0..SECONDS {
        let ratio = if deviation < 0.0 { LOW_RATIO } else { HIGH_RATIO };
        let mbps = median_mbps * ratio.powf(deviation.abs() / NORMAL_95TH_PERCENTILE);
        intervals.push((1.0, mbps));
        let shock: f64 = rng.sample(StandardNormal);
        deviation = CORRELATION * deviation + (1.0 - CORRELATION.powi(2)).sqrt() * shock;
    }
    Trace::new("generated", intervals)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_follow_the_measurements() {
        let rates = |seed| fluctuating(100.0, seed).unwrap().sampled_mbps(SECONDS);
        let mut all: Vec<f64> = (0..20).flat_map(rates).collect();
        all.sort_by(f64::total_cmp);
        for (percentile, expected) in [(5, 50.0), (50, 100.0), (95, 130.0)] {
            let found = all[all.len() * percentile / 100];
            assert!((found - expected).abs() < 3.0, "percentile {percentile} is {found}");
        }
    }
}
