//! Dense subgraphs by peeling: remove the lightest vertices again and again, and keep the densest
//! set that was ever left.
//!
//! In one process, vertices go one at a time ([`Index::repeel`]). Across regions they go in rounds
//! ([`PeelRounds`], [`RaiseRounds`]). Either way, a private graph costs only what it changes.

mod greedy;
mod on_shards;
mod order;
mod raise;
mod repeel;
mod rounds;
mod stored;
mod survey;
mod weigh;

use pregion_graph::Graph;
use serde::{Deserialize, Serialize};

pub use self::on_shards::PeelShards;
pub(crate) use self::order::PublicOrder;
pub use self::raise::RaiseRounds;
pub use self::repeel::Repeeled;
pub use self::rounds::{PeelRounds, Thresholds};
pub use self::stored::{Joined, Rounds};
pub use self::weigh::Weighed;
use crate::ppg::{Index, PublicPrivate};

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

/// Greedy peeling, one vertex at a time.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Peeling {
    /// What density means.
    pub metric: Metric,
    /// Whether edges join users to items. Fraudar then goes by the item's degree, and otherwise by
    /// the larger end's.
    pub bipartite: bool,
    /// For Fraudar, each public vertex's own weight. Those left out weigh 0.
    pub vertex_weights: Vec<f64>,
}

/// A set of vertices, and its density.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Community {
    /// By the metric.
    pub density: f64,
    /// Their ids, in order.
    pub vertices: Vec<String>,
}

impl PublicPrivate for Peeling {
    type Partial = Index;
    type Answer = Community;

    fn peval(&self, public: &Graph) -> Result<Index, String> {
        Index::build(public, self)
    }

    fn inceval(&self, index: &Index, private: &Graph) -> Result<Community, String> {
        Ok(index.repeel(self.metric, private)?.community())
    }
}

/// A set's total weight in steps, and its size. The denser is greater, and of equals the larger.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
struct Mass {
    weight: u64,
    size: u64,
}

impl Mass {
    fn plus(self, weight: u64, size: u64) -> Self {
        Self { weight: self.weight.saturating_add(weight), size: self.size + size }
    }

    fn density(self, steps_per_unit: f64) -> f64 {
        self.weight as f64 / steps_per_unit / self.size.max(1) as f64
    }
}

impl Ord for Mass {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        let scaled = |mass: &Self, by: &Self| u128::from(mass.weight) * u128::from(by.size.max(1));
        scaled(self, other).cmp(&scaled(other, self)).then(self.size.cmp(&other.size))
    }
}

impl PartialOrd for Mass {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}
