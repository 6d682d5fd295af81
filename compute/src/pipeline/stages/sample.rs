use serde::Deserialize;

use crate::pipeline::batch::{Batch, SeededSample, Slots};
use crate::pipeline::stage::{JobFacts, Stage, StageContext};
use crate::program::ProgramInfo;

/// Keeps each message with some chance, drawn anew in every superstep.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(in crate::pipeline) struct Sample {
    /// The program's own rate, if left out.
    rate: Option<f64>,
    /// Divide what is kept by the rate, so that sums stay unbiased.
    #[serde(default)]
    rescale: bool,
    /// Send the seed in place of the list of slots.
    #[serde(default)]
    shared_seed: bool,
}

impl Sample {
    fn rate(&self, program: &ProgramInfo) -> Result<f64, String> {
        let rate = self.rate.or(program.nominal.as_ref().map(|nominal| nominal.sampling_rate));
        match rate.ok_or("it needs a `rate`, since the program suggests none")? {
            rate if rate > 0.0 && rate <= 1.0 => Ok(rate),
            _ => Err("`rate` must be above 0 and at most 1".to_owned()),
        }
    }
}

impl Stage for Sample {
    fn apply(&self, batch: &mut Batch, context: &mut StageContext) -> Result<(), String> {
        let sample = SeededSample { seed: context.seed(), rate: self.rate(context.link.program)? };
        let had_all_slots = matches!(batch.slots, Slots::All(_));
        let mut coin = sample.coin_flips();
        batch.retain(|_| coin());
        if let Slots::Listed(slots) = &mut batch.slots
            && self.shared_seed
            && had_all_slots
        {
            batch.slots = Slots::Sampled(sample, std::mem::take(slots));
        }
        if self.rescale {
            batch.values.iter_mut().for_each(|value| *value /= sample.rate);
            context.gain /= sample.rate;
        }
        context.sampling_rate *= sample.rate;
        Ok(())
    }

    fn check_job(&self, job: &JobFacts) -> Result<(), String> {
        if self.rate != Some(1.0) {
            job.require_sum_combiner()?;
        }
        self.rate(job.program).map(drop)
    }
}
