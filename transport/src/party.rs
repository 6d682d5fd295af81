//! The parties to a job, and the events that the network reports about them.

use bytes::Bytes;
use pregion_dc_config::{RegionId, Regions};
use serde::{Deserialize, Serialize};

/// The size limit for a frame that carries no arrays. Each connection starts with this limit.
#[doc(hidden)]
pub const SMALL_FRAME_BYTES: u64 = pregion_common::codec::LIMIT as u64;

/// A process that takes part in a job. The master sorts first, and then the regions by their ids.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Party {
    /// The master.
    Master,
    /// A region's worker.
    Region(RegionId),
}

impl Party {
    /// Its name in messages to the user.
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
    /// There is no connection, for this reason. A new one may follow.
    Lost(String),
    /// There is no connection, for a reason that retrying will not cure.
    Refused(String),
}

/// Makes text from another party safe to print: truncates it, and blanks its control characters.
#[doc(hidden)]
pub fn printable(text: &str) -> String {
    const MAX_CHARACTERS: usize = 1000;
    let characters = text.chars().take(MAX_CHARACTERS);
    characters.map(|character| if character.is_control() { ' ' } else { character }).collect()
}
