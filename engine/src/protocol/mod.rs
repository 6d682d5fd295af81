//! The master and the worker, as state machines: events in, actions out, time as an argument.
//!
//! ```text
//! master                      worker                      peer worker
//!   Offer ──────────────────────▶   policy, data, key
//!       ◀─────────────────── Joined
//!   Start (from a checkpoint) ──▶   ◀───── Opening ─────▶
//!       ◀──────────────────── Ready
//!   Grant (well ahead) ─────────▶   debit
//!       ◀─────────── Progress, Done ◀─ Step, each one ──▶
//!   Collect ────────────────────▶
//!       ◀─────── Results, or why not
//!   Close ──────────────────────▶
//! ```
//!
//! Frames on one connection arrive whole and in order. When any connection ends, the master begins
//! a new *attempt* with another offer, from the last checkpoint that every region has.

mod frames;
mod master;
mod supervision;
mod worker;

use bytes::Bytes;
use pregion_dc_config::{RegionId, Regions};
use serde::{Deserialize, Serialize};

pub(crate) use self::frames::Fault;
pub use self::master::{Master, MasterAction};
pub use self::supervision::{Cadence, Collect, Deadlines, Supervision};
pub use self::worker::{Host, Worker, WorkerAction};
use crate::Error;

/// The largest frame of all. Most of the time, a party's limit is far lower.
pub(crate) const MAX_FRAME_BYTES: u64 = 4 << 30;
/// The largest frame with no bulk data.
pub(crate) const SMALL_FRAME_BYTES: u64 = crate::codec::LIMIT as u64;

/// Someone who takes part in a job.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Party {
    /// The master.
    Master,
    /// A region's worker.
    Region(RegionId),
}

/// What the network has to tell about another party.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// There is a new connection. Any earlier one has ended, perhaps with frames undelivered.
    Connected,
    /// A frame came.
    Frame(Bytes),
    /// There is no connection, for this reason. One may follow.
    Lost(String),
    /// There is no connection, for a reason that waiting will not mend.
    Refused(String),
}

impl Party {
    /// What messages to the user call it.
    pub fn name(self, regions: &Regions) -> &str {
        match self {
            Self::Master => "the master",
            Self::Region(region) => {
                regions.iter().nth(region.index()).map_or("a stranger", |r| &r.name)
            }
        }
    }

    fn blame(self, regions: &Regions, cause: impl ToString) -> Error {
        Error::Protocol { party: self.name(regions).to_owned(), cause: cause.to_string() }
    }

    fn unreachable(self, regions: &Regions, cause: impl ToString) -> Error {
        Error::Connection { party: self.name(regions).to_owned(), cause: cause.to_string() }
    }
}

/// A peer's text, short and safe to print.
pub(crate) fn tamed(text: &str) -> String {
    const MOST_CHARACTERS: usize = 1000;
    text.chars().take(MOST_CHARACTERS).map(|c| if c.is_control() { ' ' } else { c }).collect()
}
