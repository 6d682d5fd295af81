//! Weakly connected components, by label propagation. Each vertex starts with a label of its own
//! and adopts any lower one that it hears, until each component has one label.

use pregion_compute::{
    Algorithm, Column, Combiner, Direction, Input, Program, Schedule, Step, Vertex, VertexProgram,
    Vote,
};
use serde::{Deserialize, Serialize};

use crate::messages::relax;

/// Finds the groups of vertices that edges connect, whichever way they point
#[derive(Debug, Clone, Default, clap::Args, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Wcc {
    /// Stop after so many steps [default: when no label changes]
    #[arg(long, value_name = "N")]
    pub iterations: Option<u32>,
}

impl Algorithm for Wcc {
    const NAME: &'static str = "wcc";

    fn program(self) -> Result<Program, String> {
        Ok(Program::new(self))
    }

    fn input(&self) -> Input {
        Input::Undirected
    }
}

impl VertexProgram for Wcc {
    type State = f64;
    type Message = f64;
    type Totals = ();
    const COMBINER: Combiner = Combiner::Min;

    fn schedule(&self) -> Schedule {
        Schedule::new(self.iterations.unwrap_or(u32::MAX), [Direction::Out])
    }

    fn init(&self, vertex: Vertex) -> f64 {
        vertex.number()
    }

    #[inline]
    fn send(&self, label: &f64, _: Vertex, _: Step) -> Option<f64> {
        Some(*label)
    }

    #[inline]
    fn apply(&self, label: &mut f64, offered: f64, (): &(), _: Vertex, _: Step) -> Vote {
        relax(label, offered)
    }

    fn columns(&self) -> Vec<Column> {
        vec![Column::group("component")]
    }

    fn output(&self, label: &f64, row: &mut [f64]) {
        row[0] = *label;
    }
}
