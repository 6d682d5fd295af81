//! How a worker meets the outside world, having no sockets or clocks of its own.

use std::time::Duration;

use bytes::Bytes;
use pregion_dc_config::RegionId;
use pregion_transport::Party;

/// What a worker may ask of the machine that it runs on.
pub trait Host {
    /// The time, from any fixed moment.
    fn now(&self) -> Duration;

    /// How many bytes the transport has ever sent to a party.
    fn wire_bytes(&self, to: Party) -> u64;
}

/// What a worker wants done.
#[derive(Debug)]
#[non_exhaustive]
pub enum WorkerAction {
    /// Deliver a frame that belongs to no superstep.
    Send(Party, Bytes),
    /// Deliver this superstep's frame to a peer.
    SendPayload(RegionId, u32, Bytes),
    /// End the connection, and pass on no more of its frames.
    Disconnect(Party),
}

impl WorkerAction {
    pub(super) fn party(&self) -> Party {
        match *self {
            Self::Send(party, _) | Self::Disconnect(party) => party,
            Self::SendPayload(region, ..) => Party::Region(region),
        }
    }
}
