//! What the master knows of one region's worker.

use std::num::NonZeroU32;
use std::time::Duration;

use pregion_graph::Ids;

use crate::codec::{self, Malformed};
use crate::protocol::frames::{Account, Grant, Roll};
use crate::protocol::{Cadence, Collect};
use crate::{Ending, Error};

pub(super) struct Seat {
    /// Since when there has been no connection, and why not.
    pub absence: Option<(Duration, String)>,
    pub stage: Stage,
    pub vertices: u64,
    /// Where its current attempt began.
    pub first_superstep: u32,
    /// The most supersteps that any attempt has got through.
    pub furthest: u32,
    /// Every how many supersteps it saves a checkpoint.
    pub stride: Option<NonZeroU32>,
    /// The count of supersteps that the stride was last chosen at, in this attempt.
    paced_at: Option<u32>,
}

pub(super) enum Stage {
    Unoffered,
    /// Whatever it says before it answers belongs to an earlier attempt.
    Offered,
    Joined(Roll),
    Started,
    Running {
        done: u32,
        grant: Grant,
    },
    Done(u32, Ending),
    Collected(Result<Box<Yield>, Error>),
}

/// What a region gives the master at the end.
pub(super) struct Yield {
    pub account: Account,
    pub ids: Ids,
    pub rows: Vec<f64>,
}

impl Seat {
    pub fn new(now: Duration) -> Self {
        Self {
            absence: Some((now, "it has not answered".to_owned())),
            stage: Stage::Unoffered,
            vertices: 0,
            first_superstep: 0,
            furthest: 0,
            stride: None,
            paced_at: None,
        }
    }

    /// For a new attempt.
    pub fn start_from(&mut self, superstep: u32) {
        (self.first_superstep, self.paced_at) = (superstep, None);
    }

    /// Chooses the stride anew, if it has `reached` a further superstep in the time that the
    /// attempt has `taken`.
    pub fn adjust_stride(&mut self, cadence: Cadence, reached: u32, taken: Duration) {
        if Some(reached) > self.paced_at {
            let pace = taken.checked_div(reached.saturating_sub(self.first_superstep));
            self.stride = cadence.stride(self.stride, pace);
            self.paced_at = Some(reached);
        }
    }

    /// How many supersteps it has finished, once it is ready to run them.
    pub fn done(&self) -> Option<u32> {
        match self.stage {
            Stage::Running { done, .. } | Stage::Done(done, _) => Some(done),
            _ => None,
        }
    }

    /// How far it has got, to find the region that the others wait for.
    pub fn standing(&self) -> (u8, u32) {
        match self.stage {
            Stage::Unoffered | Stage::Offered => (0, 0),
            Stage::Joined(_) => (1, 0),
            Stage::Started => (2, 0),
            Stage::Running { done, .. } => (3, done),
            Stage::Done(..) => (4, 0),
            Stage::Collected(_) => (5, 0),
        }
    }

    pub fn read_results(
        &self,
        account: Account,
        mut bulk: &[u8],
        collect: Collect,
        columns: usize,
    ) -> Result<Yield, Malformed> {
        let (ids, count) = match collect {
            Collect::Nothing => (Ids::default(), 0),
            Collect::Rows => (Ids::default(), self.vertices as usize),
            Collect::RowsAndIds => {
                let ids = Ids::from_lines(&codec::read_array(&mut bulk)?);
                let ids = ids.ok_or(Malformed("its ids are malformed"))?;
                let count = ids.len();
                (ids, count)
            }
        };
        let rows = codec::read_array_of(&mut bulk, count * columns)?;
        codec::expect_end(bulk).map(|()| Yield { account, ids, rows })
    }
}
