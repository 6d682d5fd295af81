//! Sums from noisy sums: correct a guess by ridge regression, and then keep the part of each
//! residual that noise does not explain, as a Wiener filter does.

use super::math::{TINY, floor_log2};

const FEATURES: usize = 5;
/// Pulls the coefficients toward zero, which matters in small regions.
const RIDGE: f64 = 4.0;
const BUCKETS: usize = 96;
/// Values under 2⁻¹⁰ of the mean share the first bucket.
const SMALLEST_EXPONENT: i32 = -10;

/// The normal equations, each with its right-hand side last.
type Equations = [[f64; FEATURES + 1]; FEATURES];

/// What is known of one vertex, all in units of the clip.
pub(super) struct DataPoint {
    pub noisy: f64,
    pub guess: f64,
    pub features: [f64; FEATURES],
    /// Roughly how much the true sum varies among vertices that look alike.
    pub variance: f64,
}

struct Fit {
    value: f64,
    residual: f64,
}

/// Estimates the true sum for each of `count` vertices.
pub(super) fn denoise(
    count: usize,
    point: impl Fn(usize) -> DataPoint,
    noise_scale: f64,
) -> Vec<f64> {
    let noise_variance = 2.0 * noise_scale * noise_scale;
    let coefficients = solve(normal_equations((0..count).map(&point), noise_variance));
    let fit = |DataPoint { noisy, guess, features, .. }| {
        let correction: f64 = features.iter().zip(coefficients).map(|(f, c)| f * c).sum();
        let value = guess + correction;
        Fit { value, residual: noisy - value }
    };
    add_signal_in_residuals((0..count).map(point).map(fit).collect(), noise_variance)
}

/// For weighted least squares, of how far each guess is from its noisy sum.
#[inline]
fn normal_equations(points: impl Iterator<Item = DataPoint>, noise_variance: f64) -> Equations {
    let mut equations = [[0.0; FEATURES + 1]; FEATURES];
    for DataPoint { noisy, guess, features, variance } in points {
        let weight = 1.0 / (noise_variance + variance + TINY);
        for (row, feature) in equations.iter_mut().zip(features) {
            let weighted = weight * feature;
            row.iter_mut().zip(features).for_each(|(cell, other)| *cell += weighted * other);
            row[FEATURES] += weighted * (noisy - guess);
        }
    }
    (0..FEATURES).for_each(|feature| equations[feature][feature] += RIDGE);
    equations
}

/// Gauss-Jordan elimination. The matrix is positive definite, so it needs no pivoting.
fn solve(mut rows: Equations) -> [f64; FEATURES] {
    for column in 0..FEATURES {
        let pivot = rows[column].map(|cell| cell / rows[column][column]);
        for row in &mut rows {
            let factor = row[column];
            row.iter_mut().zip(pivot).for_each(|(cell, pivot)| *cell -= factor * pivot);
        }
        rows[column] = pivot;
    }
    let solution = rows.map(|row| row[FEATURES]);
    if solution.iter().all(|value| value.is_finite()) { solution } else { [0.0; FEATURES] }
}

/// Hubs' residuals are mostly signal, and those of leaves mostly noise. So the share to keep is found
/// for each bucket of vertices whose fitted values are within a factor of √2.
fn add_signal_in_residuals(fits: Vec<Fit>, noise_variance: f64) -> Vec<f64> {
    let total_magnitude: f64 = fits.iter().map(|fit| fit.value.abs()).sum();
    let inverse_mean = fits.len() as f64 / (total_magnitude + TINY);
    let bucket = |value: f64| {
        let relative = value.abs() * inverse_mean + 2_f64.powi(SMALLEST_EXPONENT);
        let half_powers = floor_log2(relative * relative) - 2 * SMALLEST_EXPONENT;
        half_powers.clamp(0, BUCKETS as i32 - 1) as usize
    };

    let mut buckets = [(0.0, 0.0); BUCKETS];
    for fit in &fits {
        let (members, squares) = &mut buckets[bucket(fit.value)];
        *members += 1.0;
        *squares += fit.residual * fit.residual;
    }
    let signal_shares = buckets.map(|(members, squares): (f64, f64)| {
        // Laplace noise alone moves a mean square by √(5 / members) of itself.
        let explained = noise_variance * (1.0 + (5.0 / members).sqrt());
        let signal_variance = (squares / members - explained).max(0.0);
        signal_variance / (signal_variance + noise_variance + TINY)
    });
    fits.into_iter()
        .map(|fit| fit.value + fit.residual * signal_shares[bucket(fit.value)])
        .collect()
}
