//! The small values by which a program describes itself and answers the engine.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::direction::Direction;

/// How long a program runs. An iteration has one or more *phases*, each of which is a superstep
/// that sends in one direction.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Schedule {
    pub(crate) iterations: u32,
    pub(crate) phases: Vec<Direction>,
    pub(crate) may_stop_early: bool,
}

impl Schedule {
    /// `iterations` rounds of these `phases`. The job ends sooner if every vertex halts.
    pub fn new(iterations: u32, phases: impl Into<Vec<Direction>>) -> Self {
        Self { iterations, phases: phases.into(), may_stop_early: false }
    }

    /// Whether the program's master step may end the job.
    pub fn may_stop_early(self, may_stop_early: bool) -> Self {
        Self { may_stop_early, ..self }
    }

    /// Whether the program has a master step.
    pub fn has_master_step(&self) -> bool {
        self.may_stop_early
    }

    /// How many supersteps make one iteration.
    #[doc(hidden)]
    pub fn phase_count(&self) -> usize {
        self.phases.len()
    }

    /// The directions in use. If edges are undirected, one stands for both.
    pub(crate) fn directions(&self, undirected: bool) -> Vec<Direction> {
        if undirected {
            return vec![Direction::Out];
        }
        let mut directions = vec![Direction::Out, Direction::In];
        directions.retain(|direction| self.phases.contains(direction));
        directions
    }

    /// The most supersteps that the job can take.
    pub fn supersteps(&self) -> u32 {
        self.iterations.saturating_mul(self.phases.len() as u32)
    }
}

/// Whether a vertex takes part in the next superstep.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Vote {
    /// It sends again.
    Active,
    /// It is inactive until a message reaches it.
    Halt,
}

/// The master step's decision.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Control {
    /// Apply this superstep's messages.
    Continue,
    /// End the job with the states as they are.
    Stop,
}

/// Why a job ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Ending {
    /// Every iteration of the schedule ran.
    Iterations,
    /// The program's master step stopped it.
    Converged,
    /// Every vertex halted.
    Halted,
}

/// A column of the result.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Column {
    /// Its heading.
    pub name: String,
    /// What its values mean.
    pub kind: ColumnKind,
}

/// What a column's values mean, and so what whoever collects the result does with them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColumnKind {
    /// They are reported as they are.
    Value,
    /// They are rescaled to sum to 1.
    Share,
    /// They are reported as they are, and infinity means unreachable.
    Distance,
    /// Equal values make a group. Each is replaced by the number of its group's first vertex.
    Group,
}

impl Column {
    /// A column of [`ColumnKind::Value`].
    pub fn value(name: impl Into<String>) -> Self {
        Self { name: name.into(), kind: ColumnKind::Value }
    }

    /// A column of [`ColumnKind::Share`].
    pub fn share(name: impl Into<String>) -> Self {
        Self { name: name.into(), kind: ColumnKind::Share }
    }

    /// A column of [`ColumnKind::Distance`].
    pub fn distance(name: impl Into<String>) -> Self {
        Self { name: name.into(), kind: ColumnKind::Distance }
    }

    /// A column of [`ColumnKind::Group`].
    pub fn group(name: impl Into<String>) -> Self {
        Self { name: name.into(), kind: ColumnKind::Group }
    }
}

/// What the PGPregel paper assumes about a program, and so what its `sample` and `perturb` stages
/// go by. Nothing here is proved, which is why their ε is called *nominal*.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Nominal {
    /// How far one edge is taken to move a released value.
    pub sensitivity: f64,
    /// Where messages lie. A noisy one is clamped back into this range.
    pub messages: RangeInclusive<f64>,
    /// The share of messages that `sample` keeps unless it is given a rate.
    pub sampling_rate: f64,
    pub(crate) is_relative: bool,
    pub(crate) composes_in_parallel: bool,
}

impl Nominal {
    /// See the fields.
    pub fn new(sensitivity: f64, messages: RangeInclusive<f64>, sampling_rate: f64) -> Self {
        Self {
            sensitivity,
            messages,
            sampling_rate,
            is_relative: false,
            composes_in_parallel: false,
        }
    }

    /// The sensitivity and the range are in units of the largest message on the link.
    pub fn relative(self) -> Self {
        Self { is_relative: true, ..self }
    }

    /// Each value on a link gets the link's whole budget, not a share of it.
    pub fn composing_in_parallel(self) -> Self {
        Self { composes_in_parallel: true, ..self }
    }
}
