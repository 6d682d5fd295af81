use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// A total over vertices, as Pregel's aggregators are. The default is the total of no vertices.
///
/// `f64` adds up, [`Max`] keeps the largest, and a pair keeps two totals at once.
pub trait Aggregator: Default + Clone + Send + Sync + Serialize + DeserializeOwned {
    /// Merges in the total of other vertices.
    fn merge(&mut self, other: Self);
}

impl Aggregator for () {
    fn merge(&mut self, (): Self) {}
}

impl Aggregator for f64 {
    fn merge(&mut self, other: Self) {
        *self += other;
    }
}

impl<A: Aggregator, B: Aggregator> Aggregator for (A, B) {
    fn merge(&mut self, other: Self) {
        self.0.merge(other.0);
        self.1.merge(other.1);
    }
}

/// The largest value seen, or −∞.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Max(pub f64);

impl Default for Max {
    fn default() -> Self {
        Self(f64::NEG_INFINITY)
    }
}

impl Aggregator for Max {
    fn merge(&mut self, other: Self) {
        self.0 = self.0.max(other.0);
    }
}
