//! Merges the weights of edges that join the same pair of vertices.
//!
//! Two regions read the edges between them from different files, and must agree on each weight to
//! the bit. Floating-point addition depends on order, so a pair's weights are sorted first.

use pregion_dc_config::Duplicates;

/// What became of the repeats in a list of edges.
#[derive(Clone, Copy)]
pub(crate) struct Repeats {
    /// How many edges were merged into another.
    pub merged: u64,
    pub has_weights: bool,
    /// The rule that took effect.
    pub rule: Duplicates,
    /// Whether the user named a rule.
    pub is_chosen: bool,
    /// Whether the list is undirected and gives each edge twice with one weight, which was summed.
    pub are_all_doubled: bool,
}

impl Repeats {
    /// For the user's summary. `has_flag` says whether `--duplicates` applies to this list.
    pub fn note(self, has_flag: bool) -> Option<String> {
        if self.merged == 0 {
            return None;
        }
        let merged = format!("merged {} repeated edge(s)", self.merged);
        let effect = self.rule.effect(self.has_weights);
        let advice = match (self.has_weights, self.are_all_doubled, has_flag) {
            (false, ..) if !self.is_chosen => return Some(merged),
            (false, ..) => ", since no weights were read",
            (true, true, true) => {
                ", which doubles them all; if the file just lists each edge both ways, \
                 say --duplicates max"
            }
            (true, true, false) => ", which doubles them all, as each edge is listed twice",
            (true, false, true) if !self.is_chosen => "; see --duplicates",
            (true, false, _) => "",
        };
        Some(format!("{merged}, {effect}{advice}"))
    }
}

/// Merges the weights of one pair, which are in the order of the list. Returns those that stay.
pub(crate) fn merge_weights(weights: &mut [f64], rule: Duplicates) -> &[f64] {
    if weights.len() < 2 {
        return weights;
    }
    if rule == Duplicates::First {
        return &weights[..1];
    }
    // This order also tells -0 from 0.
    weights.sort_unstable_by(f64::total_cmp);
    let least = weights[0];
    let greatest = weights[weights.len() - 1];
    weights[0] = match rule {
        // A file's weights are far too small to overflow, but those in memory have no limit.
        Duplicates::Sum if least.is_finite() && greatest.is_finite() => {
            scaled_sum(weights, 1.0).clamp(f64::MIN, f64::MAX)
        }
        Duplicates::Sum => least + greatest,
        // Rounding must not take the mean of equal ratings away from them.
        Duplicates::Mean => scaled_sum(weights, weights.len() as f64).max(least).min(greatest),
        Duplicates::Min => least,
        Duplicates::Max => greatest,
        _ => return weights,
    };
    &weights[..1]
}

/// Whether each of the `weights` is there an even number of times. Sorts them.
pub(crate) fn come_in_pairs(weights: &mut [f64]) -> bool {
    weights.sort_unstable_by(f64::total_cmp);
    weights.chunks(2).all(|pair| matches!(pair, [one, other] if one == other))
}

/// The sum of the `weights` over `divisor`. It is infinite only if that result is too large.
fn scaled_sum(weights: &[f64], divisor: f64) -> f64 {
    /// More than any number of weights. Scaling by a power of two rounds nothing that matters here.
    const HEADROOM: f64 = (1_u128 << 64) as f64;
    let total = sum(weights.iter().copied());
    if total.is_finite() {
        return total / divisor;
    }
    sum(weights.iter().map(|weight| weight / HEADROOM)) / divisor * HEADROOM
}

/// Neumaier's compensated sum, so that the error does not grow with the number of repeats.
fn sum(weights: impl Iterator<Item = f64>) -> f64 {
    let mut total = 0.0_f64;
    let mut lost = 0.0;
    for weight in weights {
        let rounded = total + weight;
        lost += if total.abs() >= weight.abs() {
            (total - rounded) + weight
        } else {
            (weight - rounded) + total
        };
        total = rounded;
    }
    if total.is_finite() { total + lost } else { total }
}
