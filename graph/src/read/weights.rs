//! Which numbers may be weights and ratings.

use super::Rows;

/// These keep sums, squares and quotients far from overflow.
const WEIGHTS: std::ops::RangeInclusive<f64> = 1e-100..=1e100;
const MAX_RATING: f64 = 1e9;

impl Rows {
    /// The third number of a row, if it is within the limits.
    #[inline]
    pub(super) fn checked(self, number: f64) -> Result<f64, String> {
        if self == Self::Ratings { checked_rating(number) } else { checked_weight(number) }
    }

    /// Whether a file without weights is an error.
    pub(super) fn needs_weights(self) -> bool {
        matches!(self, Self::WeightedEdges | Self::Ratings)
    }

    /// Whether the weights of a file that has them are read.
    pub(super) fn wants_weights(self) -> bool {
        self.needs_weights() || self == Self::EdgesWithAnyWeights
    }
}

pub(crate) fn checked_weight(weight: f64) -> Result<f64, String> {
    match weight {
        ..0.0 => Err(format!("the weight {weight} is negative")),
        _ if weight == 0.0 || WEIGHTS.contains(&weight) => Ok(weight),
        _ => Err(format!("the weight {weight:e} is beyond the limits of {WEIGHTS:?}")),
    }
}

fn checked_rating(rating: f64) -> Result<f64, String> {
    match rating.abs() <= MAX_RATING {
        true => Ok(rating),
        false => Err(format!("the rating {rating:e} is beyond the limit of ±{MAX_RATING:e}")),
    }
}
