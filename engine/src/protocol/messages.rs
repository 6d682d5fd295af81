//! What parties send each other. Each frame starts with one of these values, and any arrays follow it.

use std::num::NonZeroU32;

use pregion_common::JobId;
use pregion_common::codec::Malformed;
use pregion_compute::{Ending, Job, Release};
use pregion_dc_config::{Duplicates, RegionId};
use serde::{Deserialize, Serialize};

use super::supervision::{Collect, Deadlines};
use crate::failure::WorkerFailure;
use crate::outcome::{LinkUse, StepTime};

/// The largest frame of all. Most of the time, a party's limit is far lower.
pub(super) const MAX_FRAME_BYTES: u64 = 4 << 30;
pub(super) const OUT_OF_TURN: Malformed = Malformed("a frame came out of turn");

/// From the master. Nothing here may depend on an edge, since it goes to every level.
#[derive(Serialize, Deserialize)]
pub(super) enum Order {
    /// Drop whatever is under way, and get ready for this job.
    Offer(Box<Offer>),
    Start(Start),
    Grant(Grant),
    Collect,
    /// The job is over, with results or without, and will not be resumed.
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
    pub attempt: AttemptId,
    /// 0, or that of a checkpoint.
    pub superstep: u32,
    /// In all regions together.
    pub vertices: u64,
    /// A hash of the ids of all regions' noise keys.
    pub keys_hash: [u8; 32],
    /// Whether any region's shard has it. All must then scale their noise alike.
    pub mixed_direction: bool,
}

/// Tells the frames of one attempt at a job from those of an earlier one.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct AttemptId {
    pub master: JobId,
    pub number: u32,
}

/// Permission to run supersteps. It is given well ahead, so that none waits for the master.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Grant {
    /// Supersteps below this number may run.
    pub below: u32,
    /// Save a checkpoint before each superstep whose number is a multiple of this.
    pub checkpoint_stride: Option<NonZeroU32>,
}

/// To the master.
#[derive(Serialize, Deserialize)]
pub(super) enum Status {
    Joined(RegionSummary),
    Ready,
    /// So many supersteps are over.
    Progress(u32),
    Done(Ending),
    /// Followed by the ids and the rows, as far as they are collected.
    Results(RegionUsage),
    /// The attempt cannot go on, because this region was lost. A sender that names itself cannot use
    /// its checkpoint.
    Interrupted(RegionId),
    Failed(WorkerFailure),
    /// In place of `Results`. The job still ends as usual, since the cause may depend on an edge.
    NoResults(WorkerFailure),
}

/// What a region has for a job.
#[derive(Serialize, Deserialize)]
pub(super) struct RegionSummary {
    pub vertices: u32,
    /// For each vertex that the settings name, whether it is here.
    pub has_named_vertex: Vec<bool>,
    pub noise_key_id: [u8; 32],
    /// The supersteps that it could resume from, in rising order.
    pub checkpoints: Vec<u32>,
    /// Of its shard. That follows from a file's format, and not from its rows.
    pub mixed_direction: bool,
    /// Of its shard. That follows from settings, and not from whether any edge was repeated.
    pub duplicates: Option<Duplicates>,
}

/// The bytes, time and budget that a region used in a job.
#[derive(Serialize, Deserialize)]
pub(super) struct RegionUsage {
    pub links: Vec<LinkUse>,
    pub timeline: Vec<StepTime>,
    pub releases: Vec<Release>,
}

/// Between workers.
#[derive(Serialize, Deserialize)]
pub(super) enum PeerMessage {
    Hello(PeerHello),
    /// Followed by totals and a batch.
    Superstep(u32),
}

/// Comes before the supersteps of each attempt.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct PeerHello {
    pub attempt: AttemptId,
    /// A hash of the link plans between the two regions.
    pub plan_digest: [u8; 32],
}
