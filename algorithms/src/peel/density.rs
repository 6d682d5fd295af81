//! The density of a set of vertices.

use std::cmp::Ordering;

use serde::Serialize;

/// A set of vertices, and its density.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Community {
    /// By the metric.
    pub density: f64,
    /// Their ids, in order.
    pub vertices: Vec<String>,
}

/// A density as an exact fraction: a set's total weight in steps, over its size. The denser of two
/// sets is the greater, and of equally dense ones the larger.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Density {
    pub weight: u64,
    pub size: u64,
}

impl Density {
    /// That of the set with `size` more vertices, which bring `weight` with them.
    pub fn plus(self, weight: u64, size: u64) -> Self {
        Self { weight: self.weight.saturating_add(weight), size: self.size + size }
    }

    pub fn in_units(self, steps_per_unit: f64) -> f64 {
        self.weight as f64 / steps_per_unit / self.size.max(1) as f64
    }
}

impl Ord for Density {
    fn cmp(&self, other: &Self) -> Ordering {
        // Cross-multiplying compares the fractions exactly.
        let left = u128::from(self.weight) * u128::from(other.size.max(1));
        let right = u128::from(other.weight) * u128::from(self.size.max(1));
        left.cmp(&right).then(self.size.cmp(&other.size))
    }
}

impl PartialOrd for Density {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
