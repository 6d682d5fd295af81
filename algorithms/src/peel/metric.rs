//! What density means.

use serde::{Deserialize, Serialize};

/// What a set's density is, per vertex in it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Metric {
    /// Its edges
    #[default]
    Dg,
    /// Its edges' weights
    Dw,
    /// Fraudar: its vertices' weights, and 1/ln(d + 5) for each edge at a vertex of degree d
    Fd,
}

impl Metric {
    /// Every metric.
    pub const ALL: [Self; 3] = [Self::Dg, Self::Dw, Self::Fd];
}

/// The settings of greedy peeling, which removes one vertex at a time.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Peeling {
    /// What density means.
    pub metric: Metric,
    /// Whether edges join users to items. Fraudar then goes by the item's degree, and otherwise by
    /// the larger of the two ends' degrees.
    pub bipartite: bool,
    /// For Fraudar, each public vertex's own weight. Those left out weigh 0.
    pub vertex_weights: Vec<f64>,
}
