//! Peeling across regions (PEVAL). One vertex per superstep would never finish over a WAN, so each
//! round removes every vertex at or below a threshold that slowly rises.
//!
//! A removed vertex reports its *share* of its round's weight: its own weight, its edges to later
//! rounds, and half of those within the round. The shares of the rounds from any one on add up to
//! the weight of the set that was left then, so its density needs no further pass over the edges.

use pregion_compute::{
    Aggregator, Algorithm, Column, Direction, Input, Max, Program, Schedule, Step, Vertex,
    VertexProgram, Vote,
};
use serde::{Deserialize, Serialize};

use super::thresholds::Thresholds;

// Where every peeling program puts a vertex's round and its share.
pub(super) const ROUND_COLUMN: usize = 0;
pub(super) const SHARE_COLUMN: usize = 1;

/// The program that gives each vertex its round. It runs on
/// [`Weighed::for_rounds`](super::Weighed::for_rounds).
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct PeelRounds(pub Thresholds);

impl Algorithm for PeelRounds {
    const NAME: &'static str = "peel";

    fn program(self) -> Result<Program, String> {
        Ok(Program::new(PeelProgram { thresholds: self.0.checked()? }))
    }

    fn input(&self) -> Input {
        Input::Weighted
    }
}

/// A vertex's round, its share, and whether the job recomputed them.
pub(super) fn columns() -> Vec<Column> {
    ["round", "share", "updated"].map(Column::value).into()
}

pub(super) struct PeelProgram {
    pub thresholds: Thresholds,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct PeelState {
    /// Its weight among the vertices left. Once it is removed, its share.
    pub weight: f64,
    /// The next round while it remains, and then the round that removed it.
    pub round: u32,
    status: Status,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
enum Status {
    #[default]
    Remaining,
    /// It was just found to be light enough, and tells its neighbours in this superstep.
    Leaving,
    Removed,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct PeelTotals {
    /// How many vertices are leaving.
    leaving: f64,
    /// The least weight of the others, negated so that a maximum finds it.
    negated_lightest: Max,
}

impl Aggregator for PeelTotals {
    fn merge(&mut self, other: Self) {
        self.leaving += other.leaving;
        self.negated_lightest.merge(other.negated_lightest);
    }
}

impl PeelState {
    pub fn new(weight: f64) -> Self {
        Self { weight, ..Self::default() }
    }

    pub fn is_leaving(&self) -> bool {
        self.status == Status::Leaving
    }

    pub fn add_to(&self, totals: &mut PeelTotals) {
        if self.is_leaving() {
            totals.leaving += 1.0;
        } else {
            totals.negated_lightest.merge(Max(-self.weight));
        }
    }
}

impl VertexProgram for PeelProgram {
    type State = PeelState;
    /// The weight that a vertex loses as its neighbours leave.
    type Message = f64;
    type Totals = PeelTotals;

    fn schedule(&self) -> Schedule {
        Schedule::new(u32::MAX, [Direction::Out])
    }

    fn init(&self, vertex: Vertex) -> PeelState {
        PeelState::new(vertex.data().iter().sum::<f64>() + vertex.out_weight())
    }

    fn send(&self, state: &PeelState, _: Vertex, _: Step) -> Option<f64> {
        state.is_leaving().then_some(1.0)
    }

    fn along(&self, _: f64, weight: f64) -> f64 {
        weight
    }

    fn aggregate(&self, totals: &mut PeelTotals, state: &PeelState, _: Vertex, _: Step) {
        state.add_to(totals);
    }

    fn apply(
        &self,
        state: &mut PeelState,
        lost: f64,
        totals: &PeelTotals,
        _: Vertex,
        _: Step,
    ) -> Vote {
        match state.status {
            Status::Removed => return Vote::Halt,
            Status::Leaving => {
                // These edges are to vertices of its own round, so it keeps half as its share.
                state.weight -= lost / 2.0;
                state.status = Status::Removed;
                return Vote::Halt;
            }
            Status::Remaining => state.weight -= lost,
        }
        // With none leaving, no weight has changed, so rounds that would remove none are skipped.
        if totals.leaving == 0.0 {
            let lightest = -totals.negated_lightest.0;
            state.round = self.thresholds.first_round_to_remove(lightest, state.round);
        }
        // Compared this way round, a weight that damaged input has made NaN cannot stay for ever.
        if state.weight > self.thresholds.at(state.round) {
            state.round = state.round.saturating_add(1);
        } else {
            state.status = Status::Leaving;
        }
        Vote::Active
    }

    fn columns(&self) -> Vec<Column> {
        columns()
    }

    fn output(&self, state: &PeelState, row: &mut [f64]) {
        row.copy_from_slice(&[state.round.into(), state.weight, 1.0]);
    }
}
