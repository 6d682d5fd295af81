//! Single-source shortest paths, by Bellman-Ford. A vertex sends its distance only in the superstep
//! after that has fallen.

use pregion_compute::{
    Algorithm, Column, Combiner, Direction, Input, Program, Schedule, Step, Vertex, VertexProgram,
    Vote,
};
use serde::{Deserialize, Serialize};

use crate::messages::relax;

/// Counts the edges on a shortest path from one vertex to each other
#[derive(Debug, Clone, Default, clap::Args, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Bfs {
    /// The vertex to start from; every region is told its id
    #[arg(long, value_name = "V")]
    pub source: String,
    /// Stop after so many steps [default: when no distance changes]
    #[arg(long, value_name = "N")]
    pub iterations: Option<u32>,
}

/// Adds up the weights on a shortest path from one vertex to each other
#[derive(Debug, Clone, Default, clap::Args, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sssp {
    /// The vertex to start from; every region is told its id
    #[arg(long, value_name = "V")]
    pub source: String,
    /// Stop after so many steps [default: when no distance changes]
    #[arg(long, value_name = "N")]
    pub iterations: Option<u32>,
}

impl Algorithm for Bfs {
    const NAME: &'static str = "bfs";

    fn program(self) -> Result<Program, String> {
        Ok(Program::new(ShortestPaths {
            source: self.source,
            iterations: self.iterations,
            counts_edges: true,
        }))
    }

    fn named_vertices(&self) -> &[String] {
        std::slice::from_ref(&self.source)
    }
}

impl Algorithm for Sssp {
    const NAME: &'static str = "sssp";

    fn program(self) -> Result<Program, String> {
        Ok(Program::new(ShortestPaths {
            source: self.source,
            iterations: self.iterations,
            counts_edges: false,
        }))
    }

    fn input(&self) -> Input {
        Input::Distances
    }

    fn named_vertices(&self) -> &[String] {
        std::slice::from_ref(&self.source)
    }
}

struct ShortestPaths {
    source: String,
    iterations: Option<u32>,
    /// Whether every edge has length 1, whatever its weight.
    counts_edges: bool,
}

impl VertexProgram for ShortestPaths {
    type State = f64;
    type Message = f64;
    type Totals = ();
    const COMBINER: Combiner = Combiner::Min;

    fn schedule(&self) -> Schedule {
        Schedule::new(self.iterations.unwrap_or(u32::MAX), [Direction::Out])
    }

    fn init(&self, vertex: Vertex) -> f64 {
        if vertex.id() == self.source { 0.0 } else { f64::INFINITY }
    }

    #[inline]
    fn send(&self, distance: &f64, _: Vertex, _: Step) -> Option<f64> {
        // `along` is not called on a graph without weights, so a hop is counted here.
        Some(distance + f64::from(self.counts_edges))
    }

    #[inline]
    fn along(&self, distance: f64, weight: f64) -> f64 {
        if self.counts_edges { distance } else { distance + weight }
    }

    #[inline]
    fn apply(&self, distance: &mut f64, offered: f64, (): &(), _: Vertex, step: Step) -> Vote {
        // No shortest path has as many edges as there are vertices. A distance that falls after
        // that is behind a cycle of negative weight, and would fall for ever.
        let falls_for_ever = f64::from(step.iteration) >= step.vertices && offered < *distance;
        relax(distance, if falls_for_ever { f64::NEG_INFINITY } else { offered })
    }

    fn columns(&self) -> Vec<Column> {
        vec![Column::distance("distance")]
    }

    fn output(&self, distance: &f64, row: &mut [f64]) {
        row[0] = *distance;
    }
}
