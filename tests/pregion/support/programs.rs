//! Programs that exist only to be tested with.

use pregion::{
    Algorithm, Column, Direction, Max, Program, Schedule, Step, Vertex, VertexProgram, Vote,
};
use serde::{Deserialize, Serialize};

/// Does all that could leak: it reads both degrees, halts, falls silent, and sends signed vectors
/// that may be huge or not finite.
#[derive(Clone, Serialize, Deserialize)]
pub struct Unruly;

impl Algorithm for Unruly {
    const NAME: &'static str = "unruly";

    fn program(self) -> Result<Program, String> {
        Ok(Program::new(self))
    }
}

impl VertexProgram for Unruly {
    type State = [f64; 2];
    type Message = [f64; 2];
    type Totals = (f64, Max);

    fn schedule(&self) -> Schedule {
        Schedule::new(3, [Direction::Out, Direction::In, Direction::Out])
    }

    fn init(&self, vertex: Vertex) -> [f64; 2] {
        [vertex.out_degree() - vertex.in_degree(), vertex.id().len() as f64 / 3.0]
    }

    fn send(&self, state: &[f64; 2], vertex: Vertex, step: Step) -> Option<[f64; 2]> {
        match (vertex.id(), step.iteration) {
            ("3", _) => Some([1e12, -state[0]]),
            ("4", 2) => Some([f64::NAN, 1.0 / (vertex.in_degree() - 2.0)]),
            _ => (vertex.out_degree() < 8.0).then_some(*state),
        }
    }

    fn along(&self, message: [f64; 2], weight: f64) -> [f64; 2] {
        [message[0] * weight, message[1] + weight]
    }

    fn aggregate(
        &self,
        (sum, Max(most)): &mut (f64, Max),
        state: &[f64; 2],
        vertex: Vertex,
        _: Step,
    ) {
        (*sum, *most) = (*sum + state[1], most.max(vertex.in_degree()));
    }

    fn apply(
        &self,
        state: &mut [f64; 2],
        incoming: [f64; 2],
        totals: &(f64, Max),
        _: Vertex,
        _: Step,
    ) -> Vote {
        *state = [incoming[1].sin() + totals.0.cos(), incoming[0].atan() - totals.1.0 / 7.0];
        if state[0] > 0.0 { Vote::Active } else { Vote::Halt }
    }

    fn columns(&self) -> Vec<Column> {
        vec![Column::value("first")]
    }

    fn output(&self, state: &[f64; 2], row: &mut [f64]) {
        row[0] = state[0];
    }
}
