//! How a master oversees a job. None of it changes the result, so it may differ when a job resumes.

use std::num::NonZeroU32;
use std::str::FromStr;
use std::time::Duration;

use pregion_common::JobId;
use serde::{Deserialize, Serialize};

/// How one master runs one job.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Supervision {
    /// The job's id. Under one that the regions know, they resume.
    pub id: JobId,
    /// Must differ for each master that runs or resumes the job.
    pub master: JobId,
    /// What the master fetches at the end.
    pub collect: Collect,
    /// When regions save their state.
    pub checkpoints: CheckpointInterval,
    /// How long anyone waits.
    pub deadlines: Deadlines,
}

/// What leaves the regions for the master when a job ends.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Collect {
    /// Only the counts of traffic and time, and the list of releases.
    Nothing,
    /// Also each vertex's row, for a master that knows the vertices.
    #[default]
    Rows,
    /// Also each vertex's id.
    RowsAndIds,
}

/// How long a party waits before it gives up and names whom it waited for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Deadlines {
    /// For a party to come, or to come back.
    pub connection: Duration,
    /// For a connected party to load its data or to finish one superstep.
    pub work: Duration,
}

impl Default for Deadlines {
    fn default() -> Self {
        Self { connection: Duration::from_secs(300), work: Duration::from_secs(3600) }
    }
}

/// How often checkpoints are taken.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CheckpointInterval {
    /// An interrupted job starts again from its first superstep.
    #[default]
    Never,
    /// After so many supersteps.
    Supersteps(NonZeroU32),
    /// After as many supersteps as take about this long.
    About(Duration),
}

impl CheckpointInterval {
    /// Every how many supersteps to save, given the `current` answer and how long one takes.
    pub(super) fn stride(
        self,
        current: Option<NonZeroU32>,
        per_superstep: Option<Duration>,
    ) -> Option<NonZeroU32> {
        let interval = match self {
            Self::Never => return None,
            Self::Supersteps(stride) => return Some(stride),
            Self::About(interval) => interval,
        };
        let Some(per_superstep) = per_superstep else { return current };
        let ideal = (interval.div_duration_f64(per_superstep) as u32).max(1);
        let is_near = |stride: &NonZeroU32| {
            (stride.get() / 2..stride.get().saturating_mul(2)).contains(&ideal)
        };
        // Regions hear of a new stride at different supersteps. With powers of two, they still save
        // at some of the same ones.
        current.filter(is_near).or(NonZeroU32::new(1 << ideal.ilog2()))
    }
}

impl FromStr for CheckpointInterval {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let seconds = |count: NonZeroU32| Self::About(Duration::from_secs(count.get().into()));
        match text.strip_suffix('s') {
            _ if text == "never" => Ok(Self::Never),
            Some(count) => count.parse().map(seconds),
            None => text.parse().map(Self::Supersteps),
        }
        .map_err(|_| "expected a number of supersteps such as 10, of seconds such as 60s, or never")
    }
}
