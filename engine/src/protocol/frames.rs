//! What parties say to each other. Bulk data follows the encoded value in the same frame.

use serde::{Deserialize, Serialize};

use crate::codec::Malformed;
use crate::{Ending, Job, LinkUse, Release, StepTime};

pub(super) const OUT_OF_TURN: Malformed = Malformed("a frame came out of turn");

/// From the master. Nothing here may depend on an edge, since it goes to every level.
#[derive(Serialize, Deserialize)]
pub(super) enum Order {
    Job(Box<Job>),
    /// Supersteps below this number may run.
    Grant(u32),
    Collect,
}

/// To the master.
#[derive(Serialize, Deserialize)]
pub(super) enum Status {
    Ready,
    /// So many supersteps are over.
    Progress(u32),
    Done(Ending),
    /// Followed by the rows of the result.
    Results(Account),
    Failed(String),
}

/// What a worker did in the job.
#[derive(Serialize, Deserialize)]
pub(super) struct Account {
    pub links: Vec<LinkUse>,
    pub timeline: Vec<StepTime>,
    pub releases: Vec<Release>,
}

/// Between workers.
#[derive(PartialEq, Serialize, Deserialize)]
pub(super) enum Exchange {
    Plans([u8; 32]),
    /// Followed by totals and a batch.
    Step(u32),
}
