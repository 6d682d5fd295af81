//! The master and the worker, as state machines: frames in, actions out, time as an argument.
//!
//! ```text
//! master                      worker                      peer worker
//!   Job ────────────────────────▶   ◀────── Plans ──────▶
//!       ◀──────────────────── Ready
//!   Grant (well ahead) ─────────▶   ◀─ Step, each one ──▶
//!       ◀─────────── Progress, Done
//!   Collect ────────────────────▶
//!       ◀────────────────── Results
//! ```
//!
//! Frames between two parties must arrive whole and in order.

mod frames;
mod master;
mod worker;

use pregion_dc_config::{RegionId, Regions};
use serde::{Deserialize, Serialize};

pub use self::master::{Master, MasterAction};
pub use self::worker::{Worker, WorkerAction};
use crate::Error;

/// Someone who takes part in a job.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Party {
    /// The master.
    Master,
    /// A region's worker.
    Region(RegionId),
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
}
