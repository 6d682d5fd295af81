use std::num::NonZeroU32;

use serde::Deserialize;

use crate::pipeline::batch::Slots;
use crate::pipeline::stage::JobFacts;
use crate::{Batch, Hop, Stage};

/// Sends only in some iterations. In between, the receiver uses the last batch again.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Hold {
    every: NonZeroU32,
}

impl Stage for Hold {
    fn apply(&self, batch: &mut Batch, hop: &mut Hop) -> Result<(), String> {
        let schedule = &hop.setting.profile.schedule;
        let phases = schedule.phases.len() as u32;
        let sending = schedule.iterations.div_ceil(self.every.get()).saturating_mul(phases);
        hop.supersteps = hop.supersteps.min(sending);
        if hop.superstep / phases % self.every != 0 {
            (batch.slots, batch.groups, batch.values) = (Slots::AsBefore, None, Vec::new());
        }
        Ok(())
    }

    fn check_job(&self, job: &JobFacts) -> Result<(), String> {
        super::require_sums(job)
    }

    fn holds(&self) -> bool {
        true
    }
}
