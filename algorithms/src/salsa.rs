//! Lempel and Moran's SALSA: two random walks that each go backward and forward along edges in
//! turn.
//!
//! The authority walk starts uniformly on the vertices with an incoming edge, and the hub walk on
//! those with an outgoing one. Both are run at once, with the hub walk one superstep behind, so
//! that they always move in the same direction.

use pregion_compute::{
    Algorithm, Column, Direction, Nominal, Program, Schedule, Step, Vertex, VertexProgram, Vote,
};
use serde::{Deserialize, Serialize};

use crate::messages::per_edge;
use crate::settings::DEFAULT_ITERATIONS;

/// Scores vertices as hubs and authorities by random walks
#[derive(Debug, Clone, clap::Args, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Salsa {
    /// How many iterations to run
    #[arg(long, value_name = "N", default_value_t = DEFAULT_ITERATIONS)]
    pub iterations: u32,
}

impl Default for Salsa {
    fn default() -> Self {
        Self { iterations: DEFAULT_ITERATIONS }
    }
}

impl Algorithm for Salsa {
    const NAME: &'static str = "salsa";

    fn program(self) -> Result<Program, String> {
        Ok(Program::new(SalsaProgram(self)))
    }
}

struct SalsaProgram(Salsa);

const AUTHORITY_WALK: usize = 0;
const HUB_WALK: usize = 1;

/// The phase in which the walks go against the edges, from authorities to hubs.
const BACKWARD: usize = 0;

#[derive(Clone, Serialize, Deserialize)]
struct Visits {
    /// Each walk's probability mass at this vertex.
    walks: [f64; 2],
    /// The hub walk's mass here after its last backward step, which is the hub score.
    hub: f64,
}

impl VertexProgram for SalsaProgram {
    type State = Visits;
    type Message = [f64; 2];
    type Totals = ();

    fn schedule(&self) -> Schedule {
        Schedule::new(self.0.iterations, [Direction::In, Direction::Out])
    }

    fn init(&self, vertex: Vertex) -> Visits {
        let authority = f64::from(vertex.in_degree() > 0.0);
        let hub = f64::from(vertex.out_degree() > 0.0);
        Visits { walks: [authority, 0.0], hub }
    }

    #[inline]
    fn send(&self, visits: &Visits, vertex: Vertex, step: Step) -> Option<[f64; 2]> {
        let degree = if step.phase == BACKWARD { vertex.in_degree() } else { vertex.out_degree() };
        Some(visits.walks.map(|mass| per_edge(mass, degree)))
    }

    #[inline]
    fn apply(
        &self,
        visits: &mut Visits,
        incoming: [f64; 2],
        (): &(),
        _: Vertex,
        step: Step,
    ) -> Vote {
        visits.walks = incoming;
        match (step.iteration, step.phase) {
            // The hub walk's first step is forward, so it sits out the first superstep.
            (0, BACKWARD) => visits.walks[HUB_WALK] = visits.hub,
            (_, BACKWARD) => visits.hub = incoming[HUB_WALK],
            _ => {}
        }
        Vote::Active
    }

    fn columns(&self) -> Vec<Column> {
        vec![Column::share("authority"), Column::share("hub")]
    }

    fn output(&self, visits: &Visits, row: &mut [f64]) {
        row.copy_from_slice(&[visits.walks[AUTHORITY_WALK], visits.hub]);
    }

    fn nominal(&self) -> Option<Nominal> {
        Some(Nominal::new(1.0, 0.0..=f64::MAX, 1.0))
    }
}
