//! Which numbers may be weights and ratings.

use std::ops::RangeInclusive;

use super::options::Rows;

/// These keep sums, squares and quotients far from overflow.
const WEIGHTS: RangeInclusive<f64> = 1e-100..=1e100;
const MAX_RATING: f64 = 1e9;

impl Rows {
    /// An edge's weight or rating, if it is within the limits.
    #[inline]
    pub(super) fn checked_value(self, value: f64) -> Result<f64, String> {
        if self == Self::Ratings { checked_rating(value) } else { checked_weight(value) }
    }
}

pub(super) fn checked_weight(weight: f64) -> Result<f64, String> {
    if weight < 0.0 {
        Err(format!("the weight {weight} is negative"))
    } else if weight == 0.0 || WEIGHTS.contains(&weight) {
        Ok(weight)
    } else {
        Err(format!("the weight {weight:e} is beyond the limits of {WEIGHTS:?}"))
    }
}

fn checked_rating(rating: f64) -> Result<f64, String> {
    if rating.abs() <= MAX_RATING {
        Ok(rating)
    } else {
        Err(format!("the rating {rating:e} is beyond the limit of ±{MAX_RATING:e}"))
    }
}
