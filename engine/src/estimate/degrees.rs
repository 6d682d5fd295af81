//! Degrees from noisy counts, by empirical Bayes.
//!
//! Vertices with like known degrees tend to have like hidden ones. Each such group's noisy counts
//! give a prior, and the prior turns each vertex's noisy count into an estimate.

use super::{TINY, floor_log2};

const BINS: usize = 32;
/// Above these bins noise is small beside the count, which is then taken as it is.
const ESTIMATED_BINS: usize = 24;
const MOST_ROUNDS: usize = 16;
/// The first groups are for vertices with no known edge, by their degree in the other direction.
const UNSEEN_GROUPS: i32 = 5;
const GROUPS: usize = 96;

/// Estimates each vertex's hidden degree from its `noisy` one, its `known` one, and the known one
/// in the `opposite` direction. Known and hidden together come to 0 or to at least 1.
///
/// With `harmonic` it aims at the degree's reciprocal, for programs that share a value out.
pub(crate) fn hidden_degrees(
    noisy: &[f64],
    known: &[f64],
    opposite: &[f64],
    scale: f64,
    harmonic: bool,
) -> Vec<f64> {
    let grid = Grid::new(scale);
    let place = |vertex: usize| (group(known[vertex], opposite[vertex]), grid.bin(noisy[vertex]));
    let places: Vec<(u8, u8)> = (0..noisy.len()).map(place).collect();
    let mut groups = vec![([0.0; BINS], 0.0); GROUPS];
    for (&(group, bin), known) in places.iter().zip(known) {
        let (histogram, known_total) = &mut groups[usize::from(group)];
        histogram[usize::from(bin)] += 1.0;
        *known_total += known;
    }
    let table = |(histogram, known_total): &([f64; BINS], f64)| match histogram.iter().sum::<f64>()
    {
        0.0 => Vec::new(),
        members => grid
            .estimates(&grid.prior(histogram, members), harmonic.then_some(known_total / members)),
    };
    let tables: Vec<_> = groups.iter().map(table).collect();

    let estimate = |((&(group, bin), noisy), known): ((&(u8, u8), &f64), &f64)| {
        let hidden = tables[usize::from(group)].get(usize::from(bin)).unwrap_or(noisy);
        if known + hidden < 0.5 { 0.0 } else { hidden.max(1.0 - known).max(0.0) }
    };
    places.iter().zip(noisy).zip(known).map(estimate).collect()
}

/// Half-octaves of the known degree.
fn group(known: f64, opposite: f64) -> u8 {
    let group = match known > 0.0 {
        true => UNSEEN_GROUPS - 1 + floor_log2((known + 1.0).powi(2) * std::f64::consts::SQRT_2),
        false => (floor_log2(opposite) + 1).clamp(0, UNSEEN_GROUPS - 1),
    };
    group.clamp(0, GROUPS as i32 - 1) as u8
}

/// Noisy counts in bins, the degrees that may lie behind them, and how likely each pair is.
struct Grid {
    bin_width: f64,
    degrees: Vec<f64>,
    /// By bin, then by degree.
    likelihood: Vec<Vec<f64>>,
}

impl Grid {
    fn new(scale: f64) -> Self {
        let bin_width = (scale / 2.0).round().max(1.0);
        let centres = (0..BINS).map(|bin| bin as f64 * bin_width);
        // Most degrees are small, however wide the bins are.
        let small = std::iter::successors(Some(1.0), |degree| Some(degree * 2.0))
            .take_while(|&d| d < bin_width);
        let degrees: Vec<_> =
            std::iter::once(0.0).chain(small).chain(centres.clone().skip(1)).collect();
        let row = |centre: f64| {
            degrees.iter().map(|degree| libm::exp(-(centre - degree).abs() / scale)).collect()
        };
        Self { bin_width, likelihood: centres.map(row).collect(), degrees }
    }

    fn bin(&self, noisy: f64) -> u8 {
        ((noisy / self.bin_width + 0.5) as u8).min(BINS as u8 - 1)
    }

    /// Expectation maximisation from a power law. Few rounds keep a small group near that start.
    fn prior(&self, histogram: &[f64; BINS], members: f64) -> Vec<f64> {
        let power_law = |at: usize| {
            let (below, above) = (at.saturating_sub(1), (at + 1).min(self.degrees.len() - 1));
            let width = (self.degrees[above] - self.degrees[below]) / (above - below) as f64;
            width / (self.degrees[at] + 1.0).powi(2)
        };
        let mut prior: Vec<_> = (0..self.degrees.len()).map(power_law).collect();
        for _ in 0..MOST_ROUNDS.min(1 + members as usize / 5) {
            let mut support = vec![0.0; prior.len()];
            for (row, count) in
                self.likelihood.iter().zip(histogram).filter(|(_, count)| **count > 0.0)
            {
                let weight = count / members / (dot(row, &prior) + TINY);
                support
                    .iter_mut()
                    .zip(row)
                    .for_each(|(support, chance)| *support += weight * chance);
            }
            prior.iter_mut().zip(support).for_each(|(prior, support)| *prior *= support);
        }
        prior
    }

    /// An estimate for each low bin: the posterior mean or, given the group's mean known degree,
    /// what makes the whole degree its posterior harmonic mean.
    fn estimates(&self, prior: &[f64], harmonic_with: Option<f64>) -> Vec<f64> {
        let estimate = |row: &Vec<f64>| {
            let posterior: Vec<_> =
                row.iter().zip(prior).map(|(chance, prior)| chance * prior + TINY).collect();
            let total: f64 = posterior.iter().sum();
            let Some(known) = harmonic_with else { return dot(&posterior, &self.degrees) / total };
            let first = usize::from(known == 0.0);
            let some: f64 = posterior[first..].iter().sum();
            let shares = posterior
                .iter()
                .zip(&self.degrees)
                .skip(first)
                .map(|(chance, d)| chance / (known + d));
            if some < total / 2.0 { 0.0 } else { some / shares.sum::<f64>() - known }
        };
        self.likelihood[..ESTIMATED_BINS].iter().map(estimate).collect()
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
