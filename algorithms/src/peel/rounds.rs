//! PEVAL across regions. One vertex per superstep would never finish over a WAN, so each round
//! removes every vertex at or below a threshold that slowly rises.

use pregion_compute::{
    Algorithm, Column, Direction, Input, Max, Program, Schedule, Step, Vertex, VertexProgram, Vote,
};
use serde::{Deserialize, Serialize};

use super::Weighed;

/// Round t has the threshold `base · growth^⌊t / rounds_each⌋`.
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
        let weights = (0..edges.row_count())
            .filter_map(|row| edges.weights(row))
            .flatten()
            .chain(&public.own);
        let lightest = weights.copied().filter(|&weight| weight > 0.0).reduce(f64::min);
        Ok(Self::for_graph(lightest, edges.row_count(), eta))
    }

    pub(super) fn check_eta(eta: f64) -> Result<(), String> {
        crate::require((0.01..=10.0).contains(&eta), "--eta must be from 0.01 to 10")
    }

    /// From the `lightest` weight above 0, in steps, if there is one.
    pub(super) fn for_graph(lightest: Option<f64>, vertices: usize, eta: f64) -> Self {
        let growth = 1.0 + eta;
        // So many rounds that, unless all vertices go, one of them removes only a small share.
        let rounds_each = ((vertices.max(1) as f64).ln() / growth.ln()).ceil() as u32 + 1;
        Self { base: lightest.unwrap_or(1.0) / 2.0 / growth, growth, rounds_each }
    }

    pub(super) fn check(self) -> Result<Self, String> {
        let is_sound =
            self.base >= 0.01 && self.growth >= 1.01 && (1..10_000).contains(&self.rounds_each);
        crate::require(is_sound, "the thresholds do not rise").map(|()| self)
    }

    pub(super) fn at(self, round: u32) -> f64 {
        self.base * self.growth.powi((round / self.rounds_each).try_into().unwrap_or(i32::MAX))
    }

    /// The first round from `round` on in which a vertex of this weight would go.
    pub(super) fn first_for(self, weight: f64, mut round: u32) -> u32 {
        while self.at(round) < weight && round < u32::MAX {
            round = (round / self.rounds_each + 1).saturating_mul(self.rounds_each);
        }
        round
    }
}

/// The program that gives each vertex its round. It runs on [`Weighed::for_rounds`].
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct PeelRounds(pub Thresholds);

impl Algorithm for PeelRounds {
    const NAME: &'static str = "peel";

    fn program(self) -> Result<Program, String> {
        Ok(Program::new(Peel(self.0.check()?)))
    }

    fn input(&self) -> Input {
        Input::Weighted
    }
}

/// Both programs give a vertex's round; its share of the weight of that round, which is its own,
/// its edges to later rounds and half of those within the round; and whether it did any work.
pub(super) fn columns() -> Vec<Column> {
    ["round", "share", "updated"].map(Column::value).into()
}

pub(super) struct Peel(pub Thresholds);

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct State {
    /// Among the vertices left. Once it has gone, its share.
    pub weight: f64,
    /// The next round while it stays, and then the one it went in.
    pub round: u32,
    stage: Stage,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
enum Stage {
    #[default]
    Staying,
    Going,
    Gone,
}

impl State {
    pub fn new(weight: f64) -> Self {
        Self { weight, ..Self::default() }
    }

    pub fn is_going(&self) -> bool {
        self.stage == Stage::Going
    }

    pub fn add_to(&self, (going, Max(negated)): &mut (f64, Max)) {
        match self.stage {
            Stage::Going => *going += 1.0,
            _ => *negated = negated.max(-self.weight),
        }
    }
}

impl VertexProgram for Peel {
    type State = State;
    type Message = f64;
    /// How many vertices are going, and the least weight of those staying, negated.
    type Totals = (f64, Max);

    fn schedule(&self) -> Schedule {
        Schedule::new(u32::MAX, [Direction::Out])
    }

    fn init(&self, vertex: Vertex) -> State {
        State::new(vertex.data().iter().sum::<f64>() + vertex.out_weight())
    }

    fn send(&self, state: &State, _: Vertex, _: Step) -> Option<f64> {
        state.is_going().then_some(1.0)
    }

    fn along(&self, _: f64, weight: f64) -> f64 {
        weight
    }

    fn aggregate(&self, totals: &mut (f64, Max), state: &State, _: Vertex, _: Step) {
        state.add_to(totals);
    }

    fn apply(
        &self,
        state: &mut State,
        lost: f64,
        &(going, Max(negated)): &(f64, Max),
        _: Vertex,
        _: Step,
    ) -> Vote {
        match state.stage {
            Stage::Gone => return Vote::Halt,
            Stage::Going => {
                (state.weight, state.stage) = (state.weight - lost / 2.0, Stage::Gone);
                return Vote::Halt;
            }
            Stage::Staying => state.weight -= lost,
        }
        // With none going, no weight has changed, so rounds in which none would go can be skipped.
        if going == 0.0 {
            state.round = self.0.first_for(-negated, state.round);
        }
        // Asked this way round, a weight that damaged input has made NaN cannot stay for ever.
        match state.weight > self.0.at(state.round) {
            true => state.round = state.round.saturating_add(1),
            false => state.stage = Stage::Going,
        }
        Vote::Active
    }

    fn columns(&self) -> Vec<Column> {
        columns()
    }

    fn output(&self, state: &State, row: &mut [f64]) {
        row.copy_from_slice(&[state.round.into(), state.weight, 1.0]);
    }
}
