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
    /// The rule for their weights, if they had any.
    pub rule: Option<Duplicates>,
    /// Whether the list is undirected and gives each edge twice with one weight, which was summed.
    pub are_all_doubled: bool,
}

impl Repeats {
    /// For the user's summary. `has_flag` says whether `--duplicates` applies to this list.
    pub fn note(self, has_flag: bool) -> Option<String> {
        if self.merged == 0 {
            return None;
        }
        let how = self.rule.map_or("counting each once", described);
        let advice = match (self.are_all_doubled, has_flag) {
            (true, true) => {
                ", which doubles them all; if the file just lists each edge both ways, \
                 say --duplicates max"
            }
            (true, false) => ", which doubles them all, as each edge is listed twice",
            (false, true) => "; see --duplicates",
            (false, false) => "",
        };
        Some(format!("merged {} repeated edge(s), {how}{advice}", self.merged))
    }
}

fn described(rule: Duplicates) -> &'static str {
    match rule {
        Duplicates::Sum => "adding up their weights",
        Duplicates::Mean => "taking the mean of their weights",
        Duplicates::Min => "keeping the least weight",
        Duplicates::Max => "keeping the greatest weight",
        _ => "keeping the first weight",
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
        Duplicates::Sum => sum(weights),
        // Rounding must not take the mean of equal ratings away from them.
        Duplicates::Mean if least == greatest => greatest,
        Duplicates::Mean => sum(weights) / weights.len() as f64,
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

/// Neumaier's compensated sum, so that the error does not grow with the number of repeats.
fn sum(weights: &[f64]) -> f64 {
    let mut total = 0.0_f64;
    let mut lost = 0.0;
    for &weight in weights {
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
