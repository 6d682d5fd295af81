use serde::Deserialize;

use crate::pipeline::batch::Batch;
use crate::pipeline::stage::{Stage, StageContext};

/// Packs the batch with Zstandard on the wire, unless that would not make it smaller.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(in crate::pipeline) struct Compress {
    /// 1 if left out.
    level: Option<i32>,
}

impl Stage for Compress {
    fn apply(&self, batch: &mut Batch, _: &mut StageContext) -> Result<(), String> {
        batch.compression = Some(self.level.unwrap_or(1));
        Ok(())
    }

    fn check(&self) -> Result<(), String> {
        match self.level {
            None | Some(1..=19) => Ok(()),
            Some(_) => Err("`level` must be from 1 to 19".to_owned()),
        }
    }
}
