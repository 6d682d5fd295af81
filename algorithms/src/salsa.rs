//! Lempel and Moran's SALSA: two random walks that each go backward and forward along edges in
//! turn. One starts evenly on the vertices with an edge in, and the other on those with an edge out.

use pregion_compute::{
    Algorithm, Column, Direction, Nominal, Program, Schedule, Step, Vertex, VertexProgram, Vote,
};
use serde::{Deserialize, Serialize};

/// Scores vertices as hubs and authorities by random walks
#[derive(Debug, Clone, clap::Args, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Salsa {
    /// How many iterations to run
    #[arg(long, value_name = "N", default_value_t = crate::DEFAULT_ITERATIONS)]
    pub iterations: u32,
}

impl Default for Salsa {
    fn default() -> Self {
        Self { iterations: crate::DEFAULT_ITERATIONS }
    }
}

impl Algorithm for Salsa {
    const NAME: &'static str = "salsa";

    fn program(self) -> Result<Program, String> {
        Ok(Program::new(Walks(self)))
    }
}

struct Walks(Salsa);

const AUTHORITY_WALK: usize = 0;
const HUB_WALK: usize = 1;

#[derive(Clone, Serialize, Deserialize)]
struct Visits {
    /// How much of each walk is at the vertex.
    walks: [f64; 2],
    /// How much of the hub walk was here when it last stood on hubs.
    hub: f64,
}

impl VertexProgram for Walks {
    type State = Visits;
    type Message = [f64; 2];
    type Totals = ();

    fn schedule(&self) -> Schedule {
        Schedule::new(self.0.iterations, [Direction::In, Direction::Out])
    }

    fn init(&self, vertex: Vertex) -> Visits {
        let starts_if = |degree: f64| f64::from(degree > 0.0);
        Visits { walks: [starts_if(vertex.in_degree()), 0.0], hub: starts_if(vertex.out_degree()) }
    }

    #[inline]
    fn send(&self, visits: &Visits, vertex: Vertex, step: Step) -> Option<[f64; 2]> {
        let degree = if step.phase == 0 { vertex.in_degree() } else { vertex.out_degree() };
        Some(visits.walks.map(|mass| mass / crate::divisor(degree)))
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
            (0, 0) => visits.walks[HUB_WALK] = visits.hub,
            (_, 0) => visits.hub = incoming[HUB_WALK],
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
