//! What the master knows of one region's worker.

use std::time::Duration;

use pregion_graph::Ids;

use crate::Ending;
use crate::codec::{self, Malformed};
use crate::protocol::Collect;
use crate::protocol::frames::{Account, Grant, Roll};

pub(super) struct Seat {
    /// Since when there has been no connection, and why not.
    pub absence: Option<(Duration, String)>,
    pub stage: Stage,
    pub vertices: u64,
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
    Collected(Box<Yield>),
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
