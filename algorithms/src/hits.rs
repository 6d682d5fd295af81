//! Kleinberg's HITS: good authorities are linked from good hubs, and good hubs link to good
//! authorities.
//!
//! In the first phase of an iteration, hub scores flow along the edges and add up to authority
//! scores. In the second, those flow back and add up to hub scores. With weights, an edge
//! multiplies what flows along it, in either direction.

use pregion_compute::{
    Algorithm, Column, Direction, Input, Max, Nominal, Program, Schedule, Step, Vertex,
    VertexProgram, Vote,
};
use serde::{Deserialize, Serialize};

use crate::settings::{DEFAULT_ITERATIONS, is_false};

/// Scores vertices as hubs and authorities that reinforce each other
#[derive(Debug, Clone, clap::Args, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Hits {
    /// How many iterations to run
    #[arg(long, value_name = "N", default_value_t = DEFAULT_ITERATIONS)]
    pub iterations: u32,
    /// Let each edge count in proportion to its weight
    #[arg(long)]
    #[serde(skip_serializing_if = "is_false")]
    pub weighted: bool,
}

impl Default for Hits {
    fn default() -> Self {
        Self { iterations: DEFAULT_ITERATIONS, weighted: false }
    }
}

impl Algorithm for Hits {
    const NAME: &'static str = "hits";

    fn program(self) -> Result<Program, String> {
        Ok(Program::new(self))
    }

    fn input(&self) -> Input {
        if self.weighted { Input::Weighted } else { Input::Plain }
    }
}

/// Each phase updates the score at its own index, from the other one.
#[inline]
fn score_to_send(scores: &[f64; 2], step: Step) -> f64 {
    scores[1 - step.phase]
}

impl VertexProgram for Hits {
    /// The authority score, and the hub score.
    type State = [f64; 2];
    type Message = f64;
    /// The largest score sent. Sums are divided by it, so that a score never exceeds the weight of
    /// its vertex's edges. A sum then stays below the square of that, which is far from overflow.
    type Totals = Max;

    fn schedule(&self) -> Schedule {
        Schedule::new(self.iterations, [Direction::Out, Direction::In])
    }

    fn init(&self, _: Vertex) -> [f64; 2] {
        [1.0, 1.0]
    }

    #[inline]
    fn send(&self, scores: &[f64; 2], _: Vertex, step: Step) -> Option<f64> {
        Some(score_to_send(scores, step))
    }

    #[inline]
    fn along(&self, score: f64, weight: f64) -> f64 {
        if self.weighted { score * weight } else { score }
    }

    #[inline]
    fn aggregate(&self, Max(largest): &mut Max, scores: &[f64; 2], _: Vertex, step: Step) {
        *largest = largest.max(score_to_send(scores, step));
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
