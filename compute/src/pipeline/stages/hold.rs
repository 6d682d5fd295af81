use std::num::NonZeroU32;

use serde::Deserialize;

use crate::pipeline::batch::{Batch, Slots};
use crate::pipeline::stage::{JobFacts, Stage, StageContext};

/// Sends only in some iterations. In between, the receiver uses the last batch again.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(in crate::pipeline) struct Hold {
    every: NonZeroU32,
}

impl Stage for Hold {
    fn apply(&self, batch: &mut Batch, context: &mut StageContext) -> Result<(), String> {
        let schedule = &context.link.program.schedule;
        let phases = schedule.phases.len() as u32;
        let sending = schedule.iterations.div_ceil(self.every.get()).saturating_mul(phases);
        context.sending_supersteps = context.sending_supersteps.min(sending);
        let iteration = context.superstep / phases;
        if iteration % self.every != 0 {
            batch.slots = Slots::AsBefore;
            batch.groups = None;
            batch.values = Vec::new();
        }
        Ok(())
    }

    fn check_job(&self, job: &JobFacts) -> Result<(), String> {
        job.require_sum_combiner()
    }

    fn holds(&self) -> bool {
        true
    }
}
