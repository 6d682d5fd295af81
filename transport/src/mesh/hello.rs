//! What a dialler says that it wants from a connection. These types are part of the wire format.

use std::time::Duration;

use pregion_common::JobId;
use pregion_dc_config::RegionId;
use serde::{Deserialize, Serialize};

/// This build's release, with the version of a job's frames. All parties to a job must have the
/// same.
pub const RELEASE: &str = concat!(env!("CARGO_PKG_VERSION"), "+frames.3");

#[derive(Serialize, Deserialize)]
pub(crate) enum Hello {
    /// The connection is for a job's frames.
    Job {
        release: String,
        /// A master names its job, so that it can replace its own connection but not another's.
        job: Option<JobId>,
    },
    /// The connection is for one probe, whose result is the reply to this hello.
    Probe(Probe),
}

/// A question about a host or a link. Any party may send the first two, and only the master the
/// rest.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) enum Probe {
    /// Reply with an [`EchoReply`].
    Echo,
    /// Discard what the dialler sends, and reply with how many bytes arrived in each second.
    CountBytes { seconds: u16 },
    /// Reply with a report on the host.
    Health,
    /// Send `Echo` to `peer`, and reply with the result.
    EchoPeer { peer: RegionId },
    /// Send `CountBytes` to `peer`, saturate the link to it, and reply with the result.
    RecordLink { peer: RegionId, seconds: u16 },
}

impl Probe {
    /// For how long it saturates a link.
    pub fn measured_seconds(self) -> u16 {
        match self {
            Self::CountBytes { seconds } | Self::RecordLink { seconds, .. } => seconds,
            Self::Echo | Self::Health | Self::EchoPeer { .. } => 0,
        }
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct EchoReply {
    pub release: String,
    /// The time since 1970.
    pub clock: Duration,
}
