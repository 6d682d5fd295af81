//! Hidden degrees from noisy counts, by empirical Bayes.
//!
//! Vertices with similar visible degrees tend to have similar hidden ones, so they are grouped. Each
//! group's noisy counts give a prior, and the prior turns each vertex's noisy count into an estimate.

use super::math::{TINY, dot, floor_log2};

/// Noisy counts are put in this many bins.
const BINS: usize = 32;
/// Above these bins the noise is small beside the count, which is then taken as it is.
const ESTIMATED_BINS: usize = 24;
const MAX_EM_ROUNDS: usize = 16;
const GROUPS: usize = 96;
/// The first groups are for vertices with no visible edge, by their degree in the other direction.
const ZERO_DEGREE_GROUPS: i32 = 5;

/// Estimates each vertex's hidden degree from its `noisy` one, its `visible` one, and the visible
/// one in the `opposite` direction. Visible and hidden together come to 0 or to at least 1.
///
/// With `harmonic` it aims at the degree's reciprocal, for programs that divide by the degree.
pub(crate) fn hidden_degrees(
    noisy: &[f64],
    visible: &[f64],
    opposite: &[f64],
    noise_scale: f64,
    harmonic: bool,
) -> Vec<f64> {
    let model = NoiseModel::new(noise_scale);
    let cell_of = |vertex: usize| Cell {
        group: group_of(visible[vertex], opposite[vertex]),
        bin: model.bin(noisy[vertex]),
    };
    let cells: Vec<Cell> = (0..noisy.len()).map(cell_of).collect();

    let mut groups = vec![Group { histogram: [0.0; BINS], visible_total: 0.0 }; GROUPS];
    for (cell, visible) in cells.iter().zip(visible) {
        let group = &mut groups[usize::from(cell.group)];
        group.histogram[usize::from(cell.bin)] += 1.0;
        group.visible_total += visible;
    }
    let estimates: Vec<_> = groups.iter().map(|group| group.estimates(&model, harmonic)).collect();

    let vertices = cells.iter().zip(noisy).zip(visible);
    vertices
        .map(|((cell, noisy), visible)| {
            let by_bin = &estimates[usize::from(cell.group)];
            let hidden = by_bin.get(usize::from(cell.bin)).unwrap_or(noisy);
            if visible + hidden < 0.5 { 0.0 } else { hidden.max(1.0 - visible).max(0.0) }
        })
        .collect()
}

/// A vertex's group, and the bin of its noisy count.
struct Cell {
    group: u8,
    bin: u8,
}

#[derive(Clone)]
struct Group {
    /// How many of its vertices are in each bin.
    histogram: [f64; BINS],
    visible_total: f64,
}

impl Group {
    /// The estimated hidden degree for each low bin.
    fn estimates(&self, model: &NoiseModel, harmonic: bool) -> Vec<f64> {
        let members: f64 = self.histogram.iter().sum();
        if members == 0.0 {
            return Vec::new();
        }
        let prior = model.fit_prior(&self.histogram, members);
        let estimate = |likelihoods: &Vec<f64>| {
            let posterior: Vec<_> = likelihoods
                .iter()
                .zip(&prior)
                .map(|(chance, prior)| chance * prior + TINY)
                .collect();
            if harmonic {
                model.harmonic_estimate(&posterior, self.visible_total / members)
            } else {
                dot(&posterior, &model.degrees) / posterior.iter().sum::<f64>()
            }
        };
        model.likelihoods[..ESTIMATED_BINS].iter().map(estimate).collect()
    }
}

/// Each group spans a factor of √2 in the visible degree.
fn group_of(visible: f64, opposite: f64) -> u8 {
    let group = if visible > 0.0 {
        ZERO_DEGREE_GROUPS - 1 + floor_log2((visible + 1.0).powi(2) * std::f64::consts::SQRT_2)
    } else {
        (floor_log2(opposite) + 1).clamp(0, ZERO_DEGREE_GROUPS - 1)
    };
    group.clamp(0, GROUPS as i32 - 1) as u8
}

/// How likely each candidate degree is to give a noisy count in each bin.
struct NoiseModel {
    bin_width: f64,
    /// The candidates, in rising order.
    degrees: Vec<f64>,
    /// By bin, and then by candidate.
    likelihoods: Vec<Vec<f64>>,
}

impl NoiseModel {
    fn new(noise_scale: f64) -> Self {
        let bin_width = (noise_scale / 2.0).round().max(1.0);
        let centres = (0..BINS).map(|bin| bin as f64 * bin_width);
        // Most degrees are small, however wide the bins are.
        let small_degrees = std::iter::successors(Some(1.0), |degree| Some(degree * 2.0))
            .take_while(|&degree| degree < bin_width);
        let degrees: Vec<_> =
            std::iter::once(0.0).chain(small_degrees).chain(centres.clone().skip(1)).collect();
        let likelihoods_of = |centre: f64| {
            degrees.iter().map(|degree| libm::exp(-(centre - degree).abs() / noise_scale)).collect()
        };
        Self { bin_width, likelihoods: centres.map(likelihoods_of).collect(), degrees }
    }

    fn bin(&self, noisy: f64) -> u8 {
        ((noisy / self.bin_width + 0.5) as u8).min(BINS as u8 - 1)
    }

    /// Expectation maximisation, from a power law. A small group gets few rounds, which keeps it
    /// near that start.
    fn fit_prior(&self, histogram: &[f64; BINS], members: f64) -> Vec<f64> {
        let mut prior: Vec<_> = (0..self.degrees.len()).map(|at| self.power_law(at)).collect();
        for _ in 0..MAX_EM_ROUNDS.min(1 + members as usize / 5) {
            let mut support = vec![0.0; prior.len()];
            for (likelihoods, &count) in self.likelihoods.iter().zip(histogram) {
                if count > 0.0 {
                    let weight = count / members / (dot(likelihoods, &prior) + TINY);
                    for (support, chance) in support.iter_mut().zip(likelihoods) {
                        *support += weight * chance;
                    }
                }
            }
            prior.iter_mut().zip(support).for_each(|(prior, support)| *prior *= support);
        }
        prior
    }

    /// The mass that a power law with exponent 2 gives to the degrees around a candidate.
    fn power_law(&self, candidate: usize) -> f64 {
        let below = candidate.saturating_sub(1);
        let above = (candidate + 1).min(self.degrees.len() - 1);
        let width = (self.degrees[above] - self.degrees[below]) / (above - below) as f64;
        width / (self.degrees[candidate] + 1.0).powi(2)
    }

    /// The hidden degree that makes the whole degree equal to its posterior harmonic mean. It is 0
    /// if the vertex more likely has no edge at all.
    fn harmonic_estimate(&self, posterior: &[f64], mean_visible: f64) -> f64 {
        // A whole degree of 0 has no reciprocal.
        let first = usize::from(mean_visible == 0.0);
        let mass_with_edges: f64 = posterior[first..].iter().sum();
        if mass_with_edges < posterior.iter().sum::<f64>() / 2.0 {
            return 0.0;
        }
        let candidates = posterior.iter().zip(&self.degrees).skip(first);
        let reciprocals = candidates.map(|(chance, degree)| chance / (mean_visible + degree));
        mass_with_edges / reciprocals.sum::<f64>() - mean_visible
    }
}
