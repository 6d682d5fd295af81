use pregion_common::codec::Malformed;
use pregion_graph::Ids;

use crate::privacy::{Release, ReleaseError};
use crate::program::Ending;

/// One region's share of a job.
///
/// In each superstep a worker calls `send`, `write_frame` for each peer, `gather_local`,
/// `read_frame` for each peer, and `apply`. Peers are numbered as the shard's borders are.
pub trait RegionCompute: Send {
    /// A hash of the link plans shared with `peer`, which must equal the peer's.
    fn plan_digest(&self, peer: usize) -> [u8; 32];

    /// Begins a superstep: the active vertices make their messages.
    fn send(&mut self, superstep: u32) -> Result<(), ComputeError>;

    /// Appends what goes to `peer`.
    fn write_frame(&mut self, peer: usize, frame: &mut Vec<u8>) -> Result<(), ComputeError>;

    /// Delivers the messages that stay in the region, while the frames travel.
    fn gather_local(&mut self);

    /// Delivers what came from `peer`. Peers must come in order, which fixes how floats are added.
    fn read_frame(&mut self, peer: usize, frame: &[u8]) -> Result<(), Malformed>;

    /// Updates the vertices, unless the job ends here. Every region decides that alike.
    fn apply(&mut self) -> Result<Option<Ending>, ComputeError>;

    /// The largest scale at which the `perturb` stage added noise for `peer`.
    fn noise_scale(&self, _peer: usize) -> Option<f64> {
        None
    }

    /// The noisy releases that this region has taken part in.
    fn releases(&self) -> &[Release] {
        &[]
    }

    /// Between supersteps, appends all that the next one needs. It must stay in the region.
    fn save(&self, out: &mut Vec<u8>);

    /// Before any superstep, loads what `save` wrote.
    fn restore(&mut self, saved: &[u8]) -> Result<(), Malformed>;

    /// The vertices of the result, and a row for each.
    fn output(&mut self) -> Result<(&Ids, Vec<f64>), ComputeError>;

    /// The part of the output's `rows` that may be collected, with its ids, if that is not all.
    fn without_private_vertices(&self, _rows: &[f64]) -> Option<(Ids, Vec<f64>)> {
        None
    }
}

/// Why a region cannot go on with a job.
#[derive(Debug, thiserror::Error)]
#[doc(hidden)]
pub enum ComputeError {
    /// A pipeline stage failed, and gave this cause.
    #[error("{0}")]
    Stage(String),
    #[error(transparent)]
    Release(#[from] ReleaseError),
    /// Shards that were handed over could not be joined or solved.
    #[error("{0}")]
    Handover(String),
}
