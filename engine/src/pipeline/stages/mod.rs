//! The built-in stages.

mod combine;
mod compress;
mod hold;
mod perturb;
mod quantize;
mod sample;

use super::stage::JobFacts;
use crate::{Catalog, Combiner};

pub(crate) const PERTURB: &str = "perturb";

pub(crate) fn register(catalog: Catalog) -> Catalog {
    catalog
        .with_stage::<hold::Hold>("hold")
        .with_stage::<sample::Sample>("sample")
        .with_stage::<combine::Combine>("combine")
        .with_stage::<perturb::Perturb>(PERTURB)
        .with_stage::<quantize::Quantize>("quantize")
        .with_stage::<compress::Compress>("compress")
}

/// Losing or blurring a minimum is not a small error, as it is for a sum.
fn require_sums(job: &JobFacts) -> Result<(), String> {
    match job.program.combiner {
        Combiner::Sum => Ok(()),
        _ => Err("it needs a program whose messages add up".to_owned()),
    }
}
