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

use pregion_dc_config::Regions;
use pregion_transport::{Event, Party, SMALL_FRAME_BYTES, printable as tamed};

pub(crate) use self::frames::Fault;
pub use self::master::{Master, MasterAction};
pub use self::supervision::{Cadence, Collect, Deadlines, Supervision};
pub use self::worker::{Host, Worker, WorkerAction};
use crate::Error;

/// The largest frame of all. Most of the time, a party's limit is far lower.
pub(crate) const MAX_FRAME_BYTES: u64 = 4 << 30;

trait Blame {
    fn blame(self, regions: &Regions, cause: impl ToString) -> Error;
    fn unreachable(self, regions: &Regions, cause: impl ToString) -> Error;
}

impl Blame for Party {
    fn blame(self, regions: &Regions, cause: impl ToString) -> Error {
        Error::Protocol { party: self.name(regions).to_owned(), cause: cause.to_string() }
    }

    fn unreachable(self, regions: &Regions, cause: impl ToString) -> Error {
        Error::Connection { party: self.name(regions).to_owned(), cause: cause.to_string() }
    }
}
