use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::settings::parse_finite;

/// The lowest and the highest rating.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct RatingRange {
    /// The lowest.
    pub low: f64,
    /// The highest.
    pub high: f64,
}

impl RatingRange {
    /// Unlike `f64::clamp`, this cannot panic, whatever the range.
    #[inline]
    pub(super) fn clamp(self, rating: f64) -> f64 {
        rating.max(self.low).min(self.high)
    }
}

impl FromStr for RatingRange {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (low, high) = text.split_once("..").ok_or("expected two numbers, as in 0.5..5")?;
        Ok(Self { low: parse_finite(low)?, high: parse_finite(high)? })
    }
}
