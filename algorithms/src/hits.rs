//! Kleinberg's HITS: good authorities are linked from good hubs, and good hubs link to good
//! authorities.

use pregion_compute::{
    Algorithm, Column, Direction, Max, Nominal, Program, Schedule, Step, Vertex, VertexProgram,
    Vote,
};
use serde::{Deserialize, Serialize};

/// Scores vertices as hubs and authorities that reinforce each other
#[derive(Debug, Clone, clap::Args, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Hits {
    /// How many iterations to run
    #[arg(long, value_name = "N", default_value_t = crate::DEFAULT_ITERATIONS)]
    pub iterations: u32,
}

impl Default for Hits {
    fn default() -> Self {
        Self { iterations: crate::DEFAULT_ITERATIONS }
    }
}

impl Algorithm for Hits {
    const NAME: &'static str = "hits";

    fn program(self) -> Result<Program, String> {
        Ok(Program::new(self))
    }
}

impl VertexProgram for Hits {
    /// Authority and hub. Each phase updates one of them from the other.
    type State = [f64; 2];
    type Message = f64;
    /// The largest score sent, which keeps the next ones in range.
    type Totals = Max;

    fn schedule(&self) -> Schedule {
        Schedule::new(self.iterations, [Direction::Out, Direction::In])
    }

    fn init(&self, _: Vertex) -> [f64; 2] {
        [1.0, 1.0]
    }

    #[inline]
    fn send(&self, scores: &[f64; 2], _: Vertex, step: Step) -> Option<f64> {
        Some(scores[1 - step.phase])
    }

    #[inline]
    fn aggregate(&self, Max(largest): &mut Max, scores: &[f64; 2], _: Vertex, step: Step) {
        *largest = largest.max(scores[1 - step.phase]);
    }

    #[inline]
    fn apply(
        &self,
        scores: &mut [f64; 2],
        incoming: f64,
        &Max(largest): &Max,
        _: Vertex,
        step: Step,
    ) -> Vote {
        scores[step.phase] = if largest > 0.0 { incoming / largest } else { incoming };
        Vote::Active
    }

    fn columns(&self) -> Vec<Column> {
        vec![Column::share("authority"), Column::share("hub")]
    }

    fn output(&self, scores: &[f64; 2], row: &mut [f64]) {
        row.copy_from_slice(scores);
    }

    fn nominal(&self) -> Option<Nominal> {
        Some(Nominal::new(1.0, 0.0..=1.0, 0.3).relative())
    }
}
