use serde::Deserialize;

use crate::pipeline::batch::Batch;
use crate::pipeline::stage::{JobFacts, Stage, StageContext};

/// Sends values as short floats. The rounding happens on the wire, after every other stage.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(in crate::pipeline) struct Quantize {
    /// 16 if left out.
    bits: Option<u8>,
}

impl Stage for Quantize {
    fn apply(&self, batch: &mut Batch, _: &mut StageContext) -> Result<(), String> {
        batch.bits = self.bits.unwrap_or(16);
        Ok(())
    }

    fn check(&self) -> Result<(), String> {
        match self.bits {
            None | Some(8 | 16 | 24 | 32 | 64) => Ok(()),
            Some(_) => Err("`bits` must be 8, 16, 24, 32 or 64".to_owned()),
        }
    }

    fn check_job(&self, job: &JobFacts) -> Result<(), String> {
        job.require_sum_combiner()
    }
}
