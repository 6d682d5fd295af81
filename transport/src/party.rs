//! Who is at the other end of a connection, and what can be heard from them.

use bytes::Bytes;
use pregion_dc_config::{RegionId, Regions};
use serde::{Deserialize, Serialize};

/// The limit on a frame that carries no arrays.
#[doc(hidden)]
pub const SMALL_FRAME_BYTES: u64 = pregion_common::codec::LIMIT as u64;

/// A process that takes part in a job.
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
            Self::Region(id) => match regions.iter().nth(id.index()) {
                Some(region) => &region.name,
                None => "a stranger",
            },
        }
    }
}

/// What the network reports about another party.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// There is a new connection. Any earlier one has ended, perhaps with frames undelivered.
    Connected,
    /// A frame arrived.
    Frame(Bytes),
    /// There is no connection, for this reason. One may follow.
    Lost(String),
    /// There is no connection, for a reason that retrying will not cure.
    Refused(String),
}

/// Text from another party, cut short and with no control characters, so that it is safe to print.
#[doc(hidden)]
pub fn printable(text: &str) -> String {
    const MAX_CHARACTERS: usize = 1000;
    text.chars().take(MAX_CHARACTERS).map(|c| if c.is_control() { ' ' } else { c }).collect()
}
