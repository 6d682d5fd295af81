//! What `run` and `cluster master` share: a job's flags, and showing its progress and summary.

use std::path::Path;

use pregion_engine::{Catalog, CheckpointInterval, Epsilon, Error};

use super::process::possible_inputs;
use super::progress::ProgressDisplay;
use super::terminal::print;
use crate::report::{FileOptions, RunReport};
use crate::runner::Runner;

/// What the app gives to every command that runs a job.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub catalog: &'a Catalog,
    /// How many times `--verbose` was given.
    pub verbosity: u8,
}

#[derive(clap::Args)]
pub(super) struct JobOptions {
    /// How often regions save their state: a number of supersteps, of seconds as in 60s, or never
    #[arg(long, value_name = "N|Ns|never", default_value = "60s")]
    pub checkpoint_every: CheckpointInterval,
    /// What crosses between regions: private, private-full, exact, pregel, pgpregel, pregel-dp,
    /// monarch, monarch-dp, pals, or a TOML file [default: private if messages add up, else exact]
    #[arg(long, value_name = "NAME|FILE", help_heading = "Privacy")]
    pub pipeline: Option<String>,
    /// The privacy budget; smaller is more private
    #[arg(long, value_name = "E", default_value_t = Epsilon::ONE, help_heading = "Privacy")]
    pub epsilon: Epsilon,
    /// Seeds placement, sampling and first factors; never the noise
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "Privacy")]
    pub seed: u64,
    /// Repeatable noise, for experiments; the report then claims no guarantee
    #[arg(long, value_name = "N", help_heading = "Privacy")]
    pub noise_seed: Option<u64>,
}

impl JobOptions {
    pub fn apply(&self, mut runner: Runner) -> Result<Runner, Error> {
        if let Some(pipeline) = &self.pipeline {
            runner = runner.pipeline(pipeline)?;
        }
        if let Some(seed) = self.noise_seed {
            runner = runner.noise_seed(seed);
        }
        Ok(runner
            .epsilon(self.epsilon.get())
            .seed(self.seed)
            .checkpoint_every(self.checkpoint_every))
    }
}

/// Has `runner` write what `--out` and its related flags ask for.
pub(super) fn with_output(runner: Runner, out: Option<&Path>, files: FileOptions) -> Runner {
    let runner = runner.parquet(files.parquet).raw_ids(files.raw_ids).inputs(possible_inputs());
    match out {
        Some(folder) => runner.save_to(folder),
        None => runner,
    }
}

impl Context<'_> {
    /// Shows the progress of the run that `start` makes with `runner`, and then its summary.
    pub fn run_and_print(
        self,
        runner: Runner,
        start: impl FnOnce(Runner) -> Result<RunReport, Error>,
    ) -> Result<(), Error> {
        let display = ProgressDisplay::new(self.verbosity > 0);
        let report = start(runner.catalog(self.catalog.clone()).on_progress(display.callback()));
        display.clear();
        print(&report?.summary())
    }
}
