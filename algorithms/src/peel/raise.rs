//! INCEVAL across regions.
//!
//! A vertex's round is the first in which its weight among vertices of that round or later is at
//! most the threshold. Added edges can only raise it. So the ends of private edges wake and work
//! theirs out again, and each that rises tells its neighbours, until all is quiet.

use std::collections::BTreeMap;

use pregion_compute::{
    Algorithm, Column, Direction, Input, Program, Schedule, Step, Vertex, VertexProgram, Vote,
};
use serde::{Deserialize, Serialize};

use super::Thresholds;

/// The program that brings stored rounds up to date. It runs on [`Rounds::join`](super::Rounds::join).
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct RaiseRounds(pub Thresholds);

impl Algorithm for RaiseRounds {
    const NAME: &'static str = "peel-private";

    fn program(self) -> Result<Program, String> {
        Ok(Program::new(Raise(self.0.check()?)))
    }

    fn input(&self) -> Input {
        Input::Weighted
    }
}

/// What a vertex starts from.
pub(super) struct Start {
    pub has_private_edge: bool,
    pub own: f64,
    pub round: u32,
    /// The weight of its edges to each round.
    pub by_round: BTreeMap<u32, f64>,
}

impl Start {
    pub fn into_data(self) -> impl Iterator<Item = f64> {
        let by_round = self.by_round.into_iter().flat_map(|(round, weight)| [round.into(), weight]);
        [self.has_private_edge.into(), self.own, self.round.into()].into_iter().chain(by_round)
    }

    fn of(vertex: Vertex) -> Self {
        let (&[has_private_edge, own, round], rest) =
            vertex.data().split_first_chunk().unwrap_or((&[0.0; 3], &[]));
        let by_round =
            rest.as_chunks().0.iter().map(|&[round, weight]| (round as u32, weight)).collect();
        Self { has_private_edge: has_private_edge != 0.0, own, round: round as u32, by_round }
    }
}

struct Raise(Thresholds);

#[derive(Clone, Serialize, Deserialize)]
struct State {
    own: f64,
    round: u32,
    /// The round that its neighbours last heard of.
    announced: u32,
    share: f64,
    /// Kept only once it has been woken.
    by_round: Option<BTreeMap<u32, f64>>,
}

fn share(own: f64, round: u32, by_round: &BTreeMap<u32, f64>) -> f64 {
    by_round.range(round..).fold(own, |sum, (&other, weight)| {
        sum + if other == round { weight / 2.0 } else { *weight }
    })
}

impl VertexProgram for Raise {
    type State = State;
    /// The sender's old round, and its new one.
    type Message = [f64; 2];
    type Totals = ();
    const READS_EACH_MESSAGE: bool = true;

    fn schedule(&self) -> Schedule {
        Schedule::new(u32::MAX, [Direction::Out])
    }

    fn init(&self, vertex: Vertex) -> State {
        let Start { own, round, by_round, .. } = Start::of(vertex);
        State { own, round, announced: round, share: share(own, round, &by_round), by_round: None }
    }

    fn starts_active(&self, vertex: Vertex) -> bool {
        Start::of(vertex).has_private_edge
    }

    fn send(&self, state: &State, _: Vertex, _: Step) -> Option<[f64; 2]> {
        (state.round > state.announced).then(|| [state.announced.into(), state.round.into()])
    }

    fn apply(&self, state: &mut State, _: [f64; 2], (): &(), vertex: Vertex, _: Step) -> Vote {
        let by_round = state.by_round.get_or_insert_with(|| Start::of(vertex).by_round);
        vertex.for_each_message(|rounds, weight| {
            *by_round.entry(rounds[0] as u32).or_default() -= weight;
            *by_round.entry(rounds[1] as u32).or_default() += weight;
        });
        state.announced = state.round;

        let mut weight =
            state.own + by_round.range(state.round..).map(|(_, weight)| weight).sum::<f64>();
        for (&round, going) in by_round.range(state.round..) {
            if self.0.first_for(weight, state.round) <= round {
                break;
            }
            (state.round, weight) = (round.saturating_add(1), weight - going);
        }
        state.round = self.0.first_for(weight, state.round);
        state.share = share(state.own, state.round, by_round);
        if state.round > state.announced { Vote::Active } else { Vote::Halt }
    }

    fn columns(&self) -> Vec<Column> {
        super::rounds::columns()
    }

    fn output(&self, state: &State, row: &mut [f64]) {
        row.copy_from_slice(&[state.round.into(), state.share, state.by_round.is_some().into()]);
    }
}
