//! Updates a peeling across regions for private edges (INCEVAL).
//!
//! A vertex's round is the first in which its weight among vertices of that round or later is at
//! most the threshold. Added edges can only raise it. So the ends of private edges recompute their
//! rounds, and each vertex whose round rises has its neighbours do the same, until none changes.

use std::collections::BTreeMap;

use pregion_compute::{
    Algorithm, Column, Direction, Input, Program, Schedule, Step, Vertex, VertexProgram, Vote,
};
use serde::{Deserialize, Serialize};

use super::rounds;
use super::thresholds::Thresholds;

/// The program that brings stored rounds up to date. It runs on
/// [`Rounds::join`](super::Rounds::join).
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct RaiseRounds(pub Thresholds);

impl Algorithm for RaiseRounds {
    const NAME: &'static str = "peel-private";

    fn program(self) -> Result<Program, String> {
        Ok(Program::new(RaiseProgram { thresholds: self.0.checked()? }))
    }

    fn input(&self) -> Input {
        Input::Weighted
    }
}

/// The total weight of a vertex's edges to the vertices of each round.
type WeightByRound = BTreeMap<u32, f64>;

/// What a vertex starts from. It reaches the program as the vertex's data, a list of numbers.
pub(super) struct RaiseInput {
    pub has_private_edge: bool,
    pub vertex_weight: f64,
    /// Its round in the public graph alone.
    pub round: u32,
    pub by_round: WeightByRound,
}

impl RaiseInput {
    pub fn encode(self) -> impl Iterator<Item = f64> {
        let head = [self.has_private_edge.into(), self.vertex_weight, self.round.into()];
        let pairs = self.by_round.into_iter().flat_map(|(round, weight)| [round.into(), weight]);
        head.into_iter().chain(pairs)
    }

    fn decode(data: &[f64]) -> Self {
        let (&[has_private_edge, vertex_weight, round], rest) =
            data.split_first_chunk().unwrap_or((&[0.0; 3], &[]));
        let (pairs, _) = rest.as_chunks();
        Self {
            has_private_edge: has_private_edge != 0.0,
            vertex_weight,
            round: round as u32,
            by_round: pairs.iter().map(|&[round, weight]| (round as u32, weight)).collect(),
        }
    }
}

struct RaiseProgram {
    thresholds: Thresholds,
}

#[derive(Clone, Serialize, Deserialize)]
struct RaiseState {
    vertex_weight: f64,
    round: u32,
    /// The round that its neighbours last heard of.
    announced_round: u32,
    share: f64,
    /// `None` until the vertex first has to recompute its round, which most never do.
    by_round: Option<WeightByRound>,
}

/// A vertex's own weight, its edges to later rounds, and half of those within its `round`.
fn share(vertex_weight: f64, round: u32, by_round: &WeightByRound) -> f64 {
    let mut share = vertex_weight;
    for (&other_round, &weight) in by_round.range(round..) {
        share += if other_round == round { weight / 2.0 } else { weight };
    }
    share
}

impl RaiseProgram {
    /// The round that removes a vertex, which is known to be `round` or later.
    fn removal_round(&self, vertex_weight: f64, mut round: u32, by_round: &WeightByRound) -> u32 {
        let of_edges: f64 = by_round.range(round..).map(|(_, weight)| weight).sum();
        let mut weight = vertex_weight + of_edges;
        for (&neighbours_round, lost) in by_round.range(round..) {
            if self.thresholds.first_round_to_remove(weight, round) <= neighbours_round {
                break;
            }
            // It outlasts these neighbours, and so loses its edges to them.
            round = neighbours_round.saturating_add(1);
            weight -= lost;
        }
        self.thresholds.first_round_to_remove(weight, round)
    }
}

impl VertexProgram for RaiseProgram {
    type State = RaiseState;
    /// The sender's old round, and its new one.
    type Message = [f64; 2];
    type Totals = ();
    const READS_EACH_MESSAGE: bool = true;

    fn schedule(&self) -> Schedule {
        Schedule::new(u32::MAX, [Direction::Out])
    }

    fn init(&self, vertex: Vertex) -> RaiseState {
        let RaiseInput { vertex_weight, round, by_round, .. } = RaiseInput::decode(vertex.data());
        let share = share(vertex_weight, round, &by_round);
        RaiseState { vertex_weight, round, announced_round: round, share, by_round: None }
    }

    fn starts_active(&self, vertex: Vertex) -> bool {
        RaiseInput::decode(vertex.data()).has_private_edge
    }

    fn send(&self, state: &RaiseState, _: Vertex, _: Step) -> Option<[f64; 2]> {
        let has_risen = state.round > state.announced_round;
        has_risen.then(|| [state.announced_round.into(), state.round.into()])
    }

    fn apply(&self, state: &mut RaiseState, _: [f64; 2], (): &(), vertex: Vertex, _: Step) -> Vote {
        let by_round =
            state.by_round.get_or_insert_with(|| RaiseInput::decode(vertex.data()).by_round);
        vertex.for_each_message(|rounds, weight| {
            *by_round.entry(rounds[0] as u32).or_default() -= weight;
            *by_round.entry(rounds[1] as u32).or_default() += weight;
        });
        state.announced_round = state.round;
        state.round = self.removal_round(state.vertex_weight, state.round, by_round);
        state.share = share(state.vertex_weight, state.round, by_round);
        if state.round > state.announced_round { Vote::Active } else { Vote::Halt }
    }

    fn columns(&self) -> Vec<Column> {
        rounds::columns()
    }

    fn output(&self, state: &RaiseState, row: &mut [f64]) {
        let was_updated = state.by_round.is_some();
        row.copy_from_slice(&[state.round.into(), state.share, was_updated.into()]);
    }
}
