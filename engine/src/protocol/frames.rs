//! What parties say to each other. Bulk data follows the encoded value in the same frame.

use std::num::NonZeroU32;

use pregion_dc_config::{RegionId, Regions};
use serde::{Deserialize, Serialize};

use super::{Collect, Deadlines};
use crate::codec::Malformed;
use crate::{Ending, Job, JobId, LinkUse, Release, StepTime};

pub(super) const OUT_OF_TURN: Malformed = Malformed("a frame came out of turn");

/// From the master. Nothing here may depend on an edge, since it goes to every level.
#[derive(Serialize, Deserialize)]
pub(super) enum Order {
    /// Drop whatever is under way, and get ready for this.
    Offer(Box<Offer>),
    Start(Start),
    Grant(Grant),
    Collect,
    /// The job is over, with results or without, and will not be taken up again.
    Close,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Offer {
    pub id: JobId,
    pub job: Job,
    pub collect: Collect,
    pub deadlines: Deadlines,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Start {
    pub attempt: Attempt,
    /// 0, or that of a checkpoint.
    pub superstep: u32,
    /// In all regions together.
    pub vertices: u64,
    /// A hash of every region's stamp.
    pub stamps: [u8; 32],
    /// Whether any region's shard has it. All must then scale their noise alike.
    pub mixed_direction: bool,
}

/// Tells the frames of one try at a job from those of an earlier one.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Attempt {
    pub master: JobId,
    pub number: u32,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Grant {
    /// Supersteps below this number may run.
    pub below: u32,
    /// Save before each superstep whose number is a multiple of this.
    pub stride: Option<NonZeroU32>,
}

/// To the master.
#[derive(Serialize, Deserialize)]
pub(super) enum Status {
    Joined(Roll),
    Ready,
    /// So many supersteps are over.
    Progress(u32),
    Done(Ending),
    /// Followed by the ids and the rows, as far as they are collected.
    Results(Account),
    /// The attempt cannot go on, for want of this region or, if it is the sender, of a checkpoint.
    Interrupted(RegionId),
    Failed(Fault),
    /// In place of `Results`. The job still ends as usual, since the cause may depend on an edge.
    NoResults(Fault),
}

/// What a region brings to a job.
#[derive(Serialize, Deserialize)]
pub(super) struct Roll {
    pub vertices: u32,
    /// For each vertex that the settings name, whether it is here.
    pub has_named: Vec<bool>,
    /// Of its noise key.
    pub stamp: [u8; 32],
    pub checkpoints: Vec<u32>,
    /// Of its shard. That follows from a file's format, and not from its rows.
    pub mixed_direction: bool,
}

/// Why a worker gives up a job. Only the master is told.
#[derive(Serialize, Deserialize)]
pub(crate) enum Fault {
    /// Its policy or its data rules the job out.
    Refused(String),
    /// It cannot repeat what it sent before.
    Changed(String),
    /// It and this peer hold different edges between them.
    Disagrees(RegionId),
    Broke(String),
}

impl Fault {
    /// For the worker's own log.
    pub(super) fn describe(&self, regions: &Regions) -> String {
        match self {
            Self::Refused(cause) | Self::Changed(cause) | Self::Broke(cause) => cause.clone(),
            Self::Disagrees(peer) => {
                format!("{} holds other edges between the two", regions[*peer].name)
            }
        }
    }
}

/// What a worker did in the job.
#[derive(Serialize, Deserialize)]
pub(super) struct Account {
    pub links: Vec<LinkUse>,
    pub timeline: Vec<StepTime>,
    pub releases: Vec<Release>,
}

/// Between workers.
#[derive(Serialize, Deserialize)]
pub(super) enum Exchange {
    /// The frames that follow belong to this attempt, and use the plans with this hash.
    Opening(Attempt, [u8; 32]),
    /// Followed by totals and a batch.
    Step(u32),
}
