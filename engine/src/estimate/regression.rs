//! Sums from noisy sums: correct a guess by regression, then keep the part of each residual that
//! noise does not explain.

use super::{TINY, floor_log2};

pub(super) const FEATURES: usize = 5;
/// Pulls the corrections toward none, which matters in small regions.
const RIDGE: f64 = 4.0;
const BUCKETS: usize = 96;
/// Values under 2⁻¹⁰ of the mean share the first bucket.
const SMALLEST_OCTAVE: i32 = -10;

/// What is known of one vertex, all in units of the clip.
pub(super) struct Sample {
    pub noisy: f64,
    pub guess: f64,
    pub features: [f64; FEATURES],
    /// Roughly how much the true sum varies among vertices that look alike.
    pub variance: f64,
}

/// Estimates the sum under each of `count` samples, whose noise has this `scale`.
pub(super) fn denoise(count: usize, sample: impl Fn(usize) -> Sample, scale: f64) -> Vec<f64> {
    let noise = 2.0 * scale * scale;
    let mut normal = [[0.0; FEATURES + 1]; FEATURES];
    for vertex in 0..count {
        let Sample { noisy, guess, features, variance } = sample(vertex);
        let weight = 1.0 / (noise + variance + TINY);
        for (row, feature) in normal.iter_mut().zip(features) {
            let weighted = weight * feature;
            row.iter_mut().zip(features).for_each(|(cell, other)| *cell += weighted * other);
            row[FEATURES] += weighted * (noisy - guess);
        }
    }
    (0..FEATURES).for_each(|at| normal[at][at] += RIDGE);
    let corrections = solve(normal);
    let fit = |Sample { noisy, guess, features, .. }| {
        let fitted = guess + features.iter().zip(corrections).map(|(f, c)| f * c).sum::<f64>();
        (fitted, noisy - fitted)
    };
    let fits: Vec<(f64, f64)> = (0..count).map(sample).map(fit).collect();

    // Half-octaves of the fitted value: hubs' residuals are mostly signal, and leaves' mostly noise.
    let per_mean = count as f64 / (fits.iter().map(|fit| fit.0.abs()).sum::<f64>() + TINY);
    let bucket = |fitted: f64| {
        let size = fitted.abs() * per_mean + 2_f64.powi(SMALLEST_OCTAVE);
        (floor_log2(size * size) - 2 * SMALLEST_OCTAVE).clamp(0, BUCKETS as i32 - 1) as usize
    };
    let mut buckets = [(0.0, 0.0); BUCKETS];
    for (fitted, residual) in &fits {
        let (members, squares) = &mut buckets[bucket(*fitted)];
        (*members, *squares) = (*members + 1.0, *squares + residual * residual);
    }
    let kept_share = buckets.map(|(members, squares): (f64, f64)| {
        // Laplace noise alone moves a mean square by √(5 / members) of itself.
        let signal = (squares / members - noise * (1.0 + (5.0 / members).sqrt())).max(0.0);
        signal / (signal + noise + TINY)
    });
    fits.into_iter()
        .map(|(fitted, residual)| fitted + residual * kept_share[bucket(fitted)])
        .collect()
}

/// Gauss-Jordan elimination, which a positive definite matrix needs no pivoting for.
fn solve(mut rows: [[f64; FEATURES + 1]; FEATURES]) -> [f64; FEATURES] {
    for at in 0..FEATURES {
        let pivot = rows[at].map(|cell| cell / rows[at][at]);
        for row in &mut rows {
            let factor = row[at];
            row.iter_mut().zip(pivot).for_each(|(cell, pivot)| *cell -= factor * pivot);
        }
        rows[at] = pivot;
    }
    let solution = rows.map(|row| row[FEATURES]);
    if solution.iter().all(|value| value.is_finite()) { solution } else { [0.0; FEATURES] }
}
