//! Katz centrality: a vertex scores 1, plus α times the scores of those that link to it.
//!
//! It says nothing of regions or noise, and still runs under the `private` pipeline by default:
//! `cargo run --release --example katz -- run katz`.

use pregion::{
    Algorithm, App, Column, Direction, Program, Schedule, Step, Vertex, VertexProgram, Vote,
};
use serde::{Deserialize, Serialize};

/// Counts the walks that end at each vertex, the longer ones for less
#[derive(Clone, clap::Args, Serialize, Deserialize)]
struct Katz {
    /// What each further edge multiplies a walk's worth by
    #[arg(long, default_value_t = 0.005)]
    alpha: f64,
    /// The longest walk that counts
    #[arg(long, default_value_t = 10)]
    iterations: u32,
}

impl Algorithm for Katz {
    const NAME: &'static str = "katz";

    fn program(self) -> Result<Program, String> {
        match (0.0..1.0).contains(&self.alpha) {
            true => Ok(Program::new(self)),
            false => Err("--alpha must be at least 0 and below 1".to_owned()),
        }
    }
}

impl VertexProgram for Katz {
    type State = f64;
    type Message = f64;
    type Totals = ();

    fn schedule(&self) -> Schedule {
        Schedule::new(self.iterations, [Direction::Out])
    }

    fn init(&self, _: Vertex) -> f64 {
        1.0
    }

    fn send(&self, score: &f64, _: Vertex, _: Step) -> Option<f64> {
        Some(*score)
    }

    fn apply(&self, score: &mut f64, incoming: f64, (): &(), _: Vertex, _: Step) -> Vote {
        *score = 1.0 + self.alpha * incoming;
        Vote::Active
    }

    fn columns(&self) -> Vec<Column> {
        vec![Column::value("katz")]
    }

    fn output(&self, score: &f64, row: &mut [f64]) {
        row[0] = *score;
    }
}

fn main() -> std::process::ExitCode {
    App::default().with_algorithm::<Katz>().run()
}
