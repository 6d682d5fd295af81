//! Names from the first release that have since changed.
//!
//! Structs get deprecated aliases. Enums and traits are re-exported, since a type alias cannot stand
//! in for them everywhere.

use std::sync::Arc;

use pregion_common::Error;
#[doc(hidden)]
pub use pregion_common::codec;
use pregion_compute::{AuditHooks, StageContext};

#[doc(hidden)]
pub use crate::protocol::CheckpointInterval as Cadence;
use crate::protocol::CheckpointInterval;
#[doc(hidden)]
pub use crate::simulation::Fault as Mishap;
use crate::simulation::{Fault, Simulation};
#[doc(hidden)]
pub use crate::site::DataSource as Holdings;

#[deprecated = "renamed to `StageContext`"]
#[doc(hidden)]
pub type Hop<'a> = StageContext<'a>;

#[doc(hidden)]
pub mod labels {
    pub use pregion_compute::labels::{LinkPermit as Link, *};
}

/// Those of [`crate::audit`].
pub(crate) mod audit {
    #[deprecated = "renamed to `RecordedRelease`"]
    #[doc(hidden)]
    pub type Drawn = pregion_compute::RecordedRelease;
    #[deprecated = "renamed to `AuditHooks`"]
    #[doc(hidden)]
    pub type Lab = pregion_compute::AuditHooks;
}

#[doc(hidden)]
impl Simulation<'_> {
    #[deprecated = "renamed to `with_hooks`"]
    pub fn with_lab(self, lab: &Arc<AuditHooks>) -> Self {
        self.with_hooks(lab)
    }

    #[deprecated = "renamed to `with_faults`"]
    pub fn with_mishaps(
        self,
        checkpoints: CheckpointInterval,
        mishaps: &[(u32, Fault)],
    ) -> Result<Self, Error> {
        self.with_faults(checkpoints, mishaps)
    }
}
