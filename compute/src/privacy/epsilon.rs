use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// Between 0 and this, noise would no longer fit the integers that it is drawn in.
const SMALLEST: f64 = 1e-6;
const LARGEST: f64 = 1e9;

/// A privacy budget: 0, or from 10⁻⁶ to 10⁹. Smaller is more private.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(try_from = "f64")]
pub struct Epsilon(f64);

impl Epsilon {
    /// No budget at all.
    pub const ZERO: Self = Self(0.0);
    /// The default budget.
    pub const ONE: Self = Self(1.0);

    /// The number.
    pub fn get(self) -> f64 {
        self.0
    }
}

impl TryFrom<f64> for Epsilon {
    type Error = String;

    fn try_from(value: f64) -> Result<Self, String> {
        if value != 0.0 && !(SMALLEST..=LARGEST).contains(&value) {
            return Err(format!("ε must be 0, or from {SMALLEST:e} to {LARGEST:e}"));
        }
        // This turns −0 into 0.
        Ok(Self(value.abs()))
    }
}

impl FromStr for Epsilon {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        text.parse::<f64>().map_err(|_| "ε must be a number".to_owned())?.try_into()
    }
}

impl fmt::Display for Epsilon {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// What a job can claim about privacy.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Guarantee {
    /// ε-edge differential privacy toward every lower level, as `docs/privacy.md` proves.
    Proved,
    /// Noise is added for a stated ε, but no proof backs it.
    Nominal,
    /// Nothing.
    None,
}

impl Guarantee {
    /// `proved`, `nominal` or `none`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Proved => "proved",
            Self::Nominal => "nominal",
            Self::None => "none",
        }
    }
}
