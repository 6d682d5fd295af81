//! What the master knows of one region's worker.

use std::num::NonZeroU32;
use std::time::Duration;

use pregion_common::Error;
use pregion_common::codec::{self, Malformed};
use pregion_compute::Ending;
use pregion_graph::Ids;

use crate::protocol::messages::{Grant, RegionSummary, RegionUsage};
use crate::protocol::supervision::{CheckpointInterval, Collect};

pub(super) struct WorkerHandle {
    /// `None` while there is a connection.
    pub outage: Option<Outage>,
    pub progress: Progress,
    pub vertices: u64,
    /// Where its current attempt began.
    pub first_superstep: u32,
    /// The most supersteps that any attempt has got through.
    pub furthest_superstep: u32,
    /// Every how many supersteps it saves a checkpoint.
    pub checkpoint_stride: Option<NonZeroU32>,
    /// How many supersteps were over when the stride was last chosen, in this attempt.
    stride_chosen_at: Option<u32>,
}

pub(super) struct Outage {
    pub since: Duration,
    pub cause: String,
}

/// How far a worker has got in the current attempt.
pub(super) enum Progress {
    NotOffered,
    /// Whatever it says before it joins belongs to an earlier attempt.
    Offered,
    Joined(RegionSummary),
    Started,
    Running {
        completed: u32,
        grant: Grant,
    },
    Done {
        completed: u32,
        ending: Ending,
    },
    Collected(Result<Box<RegionOutput>, Error>),
}

/// What a region gives the master at the end.
pub(super) struct RegionOutput {
    pub usage: RegionUsage,
    pub ids: Ids,
    pub rows: Vec<f64>,
}

impl WorkerHandle {
    pub fn new(now: Duration) -> Self {
        Self {
            outage: Some(Outage { since: now, cause: "it has not answered".to_owned() }),
            progress: Progress::NotOffered,
            vertices: 0,
            first_superstep: 0,
            furthest_superstep: 0,
            checkpoint_stride: None,
            stride_chosen_at: None,
        }
    }

    pub fn start_attempt(&mut self, superstep: u32) {
        self.first_superstep = superstep;
        self.stride_chosen_at = None;
    }

    /// Chooses the checkpoint stride anew, if more supersteps are `completed` than last time.
    /// `elapsed` is how long the attempt has run.
    pub fn adjust_stride(
        &mut self,
        interval: CheckpointInterval,
        completed: u32,
        elapsed: Duration,
    ) {
        if Some(completed) > self.stride_chosen_at {
            let per_superstep = elapsed.checked_div(completed.saturating_sub(self.first_superstep));
            self.checkpoint_stride = interval.stride(self.checkpoint_stride, per_superstep);
            self.stride_chosen_at = Some(completed);
        }
    }

    /// How many supersteps it has finished, once it is ready to run them.
    pub fn completed(&self) -> Option<u32> {
        match self.progress {
            Progress::Running { completed, .. } | Progress::Done { completed, .. } => {
                Some(completed)
            }
            _ => None,
        }
    }

    pub fn is_collected(&self) -> bool {
        matches!(self.progress, Progress::Collected(_))
    }

    /// Orders workers by how far they have got, to find those that the others wait for.
    pub fn progress_key(&self) -> (u8, u32) {
        match self.progress {
            Progress::NotOffered | Progress::Offered => (0, 0),
            Progress::Joined(_) => (1, 0),
            Progress::Started => (2, 0),
            Progress::Running { completed, .. } => (3, completed),
            Progress::Done { .. } => (4, 0),
            Progress::Collected(_) => (5, 0),
        }
    }

    /// Reads the `arrays` that follow its [`Status::Results`](crate::protocol::messages::Status).
    pub fn read_output(
        &self,
        usage: RegionUsage,
        mut arrays: &[u8],
        collect: Collect,
        columns: usize,
    ) -> Result<RegionOutput, Malformed> {
        let mut ids = Ids::default();
        let row_count = match collect {
            Collect::Nothing => 0,
            Collect::Rows => self.vertices as usize,
            Collect::RowsAndIds => {
                let lines = codec::read_array(&mut arrays)?;
                ids = Ids::from_lines(&lines).ok_or(Malformed("its ids are malformed"))?;
                ids.len()
            }
        };
        let rows = codec::read_array_of(&mut arrays, row_count * columns)?;
        codec::expect_end(arrays)?;
        Ok(RegionOutput { usage, ids, rows })
    }
}
