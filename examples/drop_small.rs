//! A pipeline stage that does not send messages far below their batch's mean size:
//! `cargo run --release --example drop_small -- run pagerank --pipeline examples/drop_small.toml`.

use pregion::{App, Batch, Stage, StageContext};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct DropSmall {
    /// Messages under this share of the mean are dropped.
    below: f64,
}

impl Stage for DropSmall {
    fn apply(&self, batch: &mut Batch, _: &mut StageContext) -> Result<(), String> {
        let size = |values: &[f64]| {
            values.iter().map(|value| value.abs()).sum::<f64>() / values.len() as f64
        };
        let least = self.below * size(batch.values());
        batch.retain(|message| size(message) >= least);
        Ok(())
    }

    fn check(&self) -> Result<(), String> {
        match (0.0..=1.0).contains(&self.below) {
            true => Ok(()),
            false => Err("`below` must be from 0 to 1".to_owned()),
        }
    }
}

fn main() -> std::process::ExitCode {
    App::default().with_stage::<DropSmall>("drop-small").run()
}
