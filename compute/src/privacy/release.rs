//! The public description of a release, as reports list it.

use serde::{Deserialize, Serialize};

use crate::direction::Direction;

/// What a release is of.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Released {
    /// For each vertex, how many protected edges it sends along in this direction.
    Degrees(Direction),
    /// For each vertex, the sum of the floor lane's messages over its protected edges.
    Sums {
        /// When they were sent.
        superstep: u32,
        /// The L1 norm that each was clipped to.
        clip: f64,
    },
}

/// One use of the Laplace mechanism, over all vertices of all regions above the floor.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Release {
    /// What it is of.
    pub of: Released,
    /// How far one edge can move its integers, in L1 norm.
    pub sensitivity: u64,
    /// The scale of the discrete Laplace noise on each integer.
    pub noise_scale: f64,
    /// How many of those integers' steps make one edge, or one clipped message.
    pub steps_per_unit: u64,
}

impl Release {
    /// What it spends of the budget.
    pub fn epsilon(&self) -> f64 {
        self.sensitivity as f64 / self.noise_scale
    }
}
