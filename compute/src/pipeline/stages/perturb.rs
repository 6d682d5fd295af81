use serde::Deserialize;

use crate::pipeline::batch::Batch;
use crate::pipeline::stage::{JobFacts, Stage, StageContext};
use crate::privacy::Scale;

/// Sums are rounded to this many steps per unit of sensitivity.
const STEPS: f64 = (1 << 20) as f64;
const NO_SENSITIVITY: &str = "the program states no nominal sensitivity";

/// Adds Laplace noise to each value's sum, as in sections 4.1 and 4.2 of the PGPregel paper.
/// Its ε is nominal: `docs/pipelines.md` says why.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(in crate::pipeline) struct Perturb {
    /// Whether earlier sampling at rate p raises a budget ε to ln(1 + ε/p); true if left out.
    amplify: Option<bool>,
    /// Whether the links that perturb share one budget; true if left out.
    split_over_links: Option<bool>,
}

impl Stage for Perturb {
    fn apply(&self, batch: &mut Batch, context: &mut StageContext) -> Result<(), String> {
        if batch.is_empty() {
            return Ok(());
        }
        let link = context.link;
        let nominal = link.program.nominal.as_ref().ok_or(NO_SENSITIVITY)?;
        let sizes = batch.group_sizes();
        let links = if self.split_over_links == Some(false) { 1 } else { link.perturb_stages };
        let values = if nominal.composes_in_parallel { 1 } else { sizes.len() };
        let shares = f64::from(context.sending_supersteps) * links as f64 * values as f64;
        let mut epsilon = link.epsilon.get() / shares;
        if self.amplify != Some(false) && context.sampling_rate < 1.0 {
            epsilon = libm::log1p(epsilon / context.sampling_rate);
        }
        // Rounding can move two sums one more step apart.
        let scale =
            Scale::above((STEPS + 1.0) / epsilon).ok_or("ε is too small for so many values")?;
        let step = nominal.sensitivity * context.gain / STEPS;
        let low = nominal.messages.start() * context.gain;
        let high = nominal.messages.end() * context.gain;

        let mut noise = link.noise.stream("perturb", &context.position());
        for (mean, size) in batch.values.chunks_exact_mut(batch.width).zip(sizes) {
            for value in mean {
                let sum = (*value * f64::from(size) / step).round() as i128;
                let noisy = sum.saturating_add(noise.laplace(scale));
                *value = (noisy as f64 * step / f64::from(size)).max(low).min(high);
            }
        }
        context.noise_scale = Some(scale.get() * step);
        Ok(())
    }

    fn check_job(&self, job: &JobFacts) -> Result<(), String> {
        job.require_sum_combiner()?;
        if job.has_lanes {
            return Err(
                "with `lanes`, the releases add the noise and spend the whole budget".to_owned()
            );
        }
        let sensitivity = job.program.nominal.as_ref().ok_or(NO_SENSITIVITY)?.sensitivity;
        if !(sensitivity.is_finite() && sensitivity > 0.0) {
            return Err("the program's nominal sensitivity must be above 0".to_owned());
        }
        if job.epsilon.get() == 0.0 {
            return Err("ε = 0 would take infinite noise".to_owned());
        }
        Ok(())
    }
}
