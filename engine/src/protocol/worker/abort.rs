use pregion_common::codec::Malformed;
use pregion_compute::internal::ComputeError;
use pregion_dc_config::RegionId;
use pregion_transport::Party;

use crate::failure::WorkerFailure;

/// Why an attempt ends early.
pub(super) enum Abort {
    /// This region was lost. If it is the worker's own, its checkpoint cannot be used.
    Interrupted(RegionId),
    Failed(WorkerFailure),
    ProtocolViolation(Party, Malformed),
}

impl From<WorkerFailure> for Abort {
    fn from(failure: WorkerFailure) -> Self {
        Self::Failed(failure)
    }
}

impl From<ComputeError> for Abort {
    fn from(error: ComputeError) -> Self {
        Self::Failed(WorkerFailure::Other(error.to_string()))
    }
}
