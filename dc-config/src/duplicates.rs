//! The rule for repeated edges. It is here because site files name it, as graph readers do.

use std::fmt::{self, Display};
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// What becomes of edges that join the same pair of vertices.
///
/// Only [`First`](Self::First) depends on the order of the edges. Edges without weights count once
/// under every rule but [`Keep`](Self::Keep).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Duplicates {
    /// One edge, with the weight that is listed first.
    First = 1,
    /// One edge, with the sum of the weights.
    Sum = 2,
    /// One edge, with the mean of the weights.
    Mean = 3,
    /// One edge, with the least weight.
    Min = 4,
    /// One edge, with the greatest weight.
    Max = 5,
    /// Each stays an edge of its own.
    Keep = 6,
}

impl Duplicates {
    const ALL: [Self; 6] = [Self::First, Self::Sum, Self::Mean, Self::Min, Self::Max, Self::Keep];

    /// What `--duplicates` and site files call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::First => "first",
            Self::Sum => "sum",
            Self::Mean => "mean",
            Self::Min => "min",
            Self::Max => "max",
            Self::Keep => "keep",
        }
    }

    /// The rule that has the same effect on edges without weights.
    #[doc(hidden)]
    pub fn without_weights(self) -> Self {
        if self == Self::Keep { Self::Keep } else { Self::First }
    }

    /// What it does, as in "merged 3 repeated edges, adding up their weights".
    #[doc(hidden)]
    pub fn effect(self, has_weights: bool) -> &'static str {
        match self {
            Self::Keep => "keeping them all",
            _ if !has_weights => "counting each once",
            Self::First => "keeping the first weight",
            Self::Sum => "adding up their weights",
            Self::Mean => "taking the mean of their weights",
            Self::Min => "keeping the least weight",
            Self::Max => "keeping the greatest weight",
        }
    }

    /// The byte that stands for it in stored files.
    #[doc(hidden)]
    pub fn code(self) -> u8 {
        self as u8
    }

    #[doc(hidden)]
    pub fn from_code(code: u8) -> Option<Self> {
        Self::ALL.into_iter().find(|rule| rule.code() == code)
    }
}

impl Display for Duplicates {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.name())
    }
}

impl FromStr for Duplicates {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let rule = Self::ALL.into_iter().find(|rule| rule.name() == name);
        rule.ok_or("expected first, sum, mean, min, max or keep")
    }
}
