//! The rising thresholds of peeling in rounds.

use serde::{Deserialize, Serialize};

use super::weigh::Weighed;
use crate::settings::ensure;

/// Round t removes every vertex whose weight is at most `base · growth^⌊t / rounds_each⌋`.
// A stored peeling is fingerprinted with this type's `Debug` form, so no name in it may change.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Thresholds {
    base: f64,
    growth: f64,
    rounds_each: u32,
}

impl Thresholds {
    /// Thresholds that grow by 1 + `eta`, fixed by the public graph. The densest set left after any
    /// round is then at least 1 / (2 (1 + `eta`)²) as dense as the densest there is. With a private
    /// graph, that holds as long as it adds at most `eta` times as many vertices as there were.
    pub fn new(public: &Weighed, eta: f64) -> Result<Self, String> {
        Self::check_eta(eta)?;
        let edges = public.graph.incoming();
        let edge_weights = (0..edges.row_count()).filter_map(|row| edges.weights(row)).flatten();
        let weights = edge_weights.chain(&public.vertex_weights).copied();
        let lightest = weights.filter(|&weight| weight > 0.0).reduce(f64::min);
        Ok(Self::for_graph(lightest, edges.row_count(), eta))
    }

    pub(super) fn check_eta(eta: f64) -> Result<(), String> {
        ensure((0.01..=10.0).contains(&eta), "--eta must be from 0.01 to 10")
    }

    /// From the `lightest` weight above 0, in steps, if there is one.
    pub(super) fn for_graph(lightest: Option<f64>, vertices: usize, eta: f64) -> Self {
        let growth = 1.0 + eta;
        // So many rounds that, unless they remove all vertices, one of them removes only a small
        // share. The bound on the density rests on that round.
        let rounds_each = ((vertices.max(1) as f64).ln() / growth.ln()).ceil() as u32 + 1;
        Self { base: lightest.unwrap_or(1.0) / 2.0 / growth, growth, rounds_each }
    }

    /// Refuses thresholds, from a peer or a file, under which peeling would never end.
    pub(super) fn checked(self) -> Result<Self, String> {
        let rises =
            self.base >= 0.01 && self.growth >= 1.01 && (1..10_000).contains(&self.rounds_each);
        ensure(rises, "the thresholds do not rise")?;
        Ok(self)
    }

    pub(super) fn at(self, round: u32) -> f64 {
        let rises = (round / self.rounds_each).try_into().unwrap_or(i32::MAX);
        self.base * self.growth.powi(rises)
    }

    /// The first round, from `round` on, that would remove a vertex of this weight.
    pub(super) fn first_round_to_remove(self, weight: f64, mut round: u32) -> u32 {
        while self.at(round) < weight && round < u32::MAX {
            round = (round / self.rounds_each + 1).saturating_mul(self.rounds_each);
        }
        round
    }
}
