use serde::Deserialize;

use crate::pipeline::batch::{Draw, Slots};
use crate::pipeline::stage::JobFacts;
use crate::program::Profile;
use crate::{Batch, Hop, Stage};

/// Keeps each message with some chance, drawn anew in every superstep.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Sample {
    /// The program's own rate, if left out.
    rate: Option<f64>,
    /// Divide what is kept by the rate, so that sums stay unbiased.
    #[serde(default)]
    rescale: bool,
    /// Send the seed of the draw in place of the list of recipients.
    #[serde(default)]
    shared_seed: bool,
}

impl Sample {
    fn rate(&self, program: &Profile) -> Result<f64, String> {
        let rate = self.rate.or(program.nominal.as_ref().map(|nominal| nominal.sampling_rate));
        match rate.ok_or("it needs a `rate`, since the program suggests none")? {
            rate if rate > 0.0 && rate <= 1.0 => Ok(rate),
            _ => Err("`rate` must be above 0 and at most 1".to_owned()),
        }
    }
}

impl Stage for Sample {
    fn apply(&self, batch: &mut Batch, hop: &mut Hop) -> Result<(), String> {
        let draw = Draw { seed: hop.seed(), rate: self.rate(&hop.setting.profile)? };
        let was_whole = matches!(batch.slots, Slots::All(_));
        let mut coin = draw.coins();
        batch.retain(|_| coin());
        if let Slots::Listed(slots) = &mut batch.slots
            && self.shared_seed
            && was_whole
        {
            batch.slots = Slots::Drawn(draw, std::mem::take(slots));
        }
        if self.rescale {
            batch.values.iter_mut().for_each(|value| *value /= draw.rate);
            hop.gain /= draw.rate;
        }
        hop.sampling_rate *= draw.rate;
        Ok(())
    }

    fn check_job(&self, job: &JobFacts) -> Result<(), String> {
        if self.rate != Some(1.0) {
            super::require_sums(job)?;
        }
        self.rate(job.program).map(drop)
    }
}
