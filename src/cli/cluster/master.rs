//! `pregion cluster master`.

use std::path::PathBuf;
use std::time::Duration;

use pregion_algorithms::peel::PeelShards;
use pregion_engine::{Algorithm, Error};

use super::caller::Caller;
use crate::cli::job::{Context, JobOptions, with_output};
use crate::cli::process::clean_up_on_signals;
use crate::cluster::Cluster;
use crate::report::FileOptions;
use crate::runner::{Runner, check_peeling_pipeline};

/// What every algorithm takes on a cluster.
#[derive(clap::Args)]
#[group(id = "master")]
#[command(next_help_heading = "Cluster")]
pub(crate) struct Options {
    #[command(flatten)]
    caller: Caller,
    /// The data set, by its name in the regions' site files
    #[arg(long, value_name = "NAME", default_value = "main")]
    data: String,
    /// Where unfinished jobs are noted [default: `state` in the kit]
    #[arg(long, value_name = "DIR")]
    state: Option<PathBuf>,
    /// How long to wait for a region to come, or to come back
    #[arg(long, value_name = "SECONDS", default_value_t = 300, value_parser = clap::value_parser!(u32).range(1..))]
    patience: u32,
    /// How long a connected region may take to load its data, or over one superstep
    #[arg(long, value_name = "SECONDS", default_value_t = 3600, value_parser = clap::value_parser!(u32).range(1..))]
    step_deadline: u32,
    #[command(flatten)]
    job: JobOptions,
    /// Fetch every region's results, which are exact and can reveal its edges; they also stay there
    #[arg(long, help_heading = "Output")]
    collect: bool,
    /// Write report.json and report.html to this folder, and scores.csv if results are collected
    #[arg(long, value_name = "DIR", help_heading = "Output")]
    out: Option<PathBuf>,
    #[command(flatten)]
    files: FileOptions,
}

pub(crate) fn algorithm(
    algorithm: &impl Algorithm,
    configure: impl FnOnce(Runner) -> Runner,
    options: &Options,
    context: Context,
) -> Result<(), Error> {
    context.run_and_print(configure(options.runner()?), |runner| runner.run(algorithm))
}

pub(crate) fn peel(peel: &PeelShards, options: &Options, context: Context) -> Result<(), Error> {
    check_peeling_pipeline(options.job.pipeline.as_deref())?;
    context.run_and_print(options.runner()?, |runner| runner.peel_on_cluster(peel))
}

impl Options {
    fn runner(&self) -> Result<Runner, Error> {
        if self.out.is_some() {
            clean_up_on_signals();
        }
        let runner = Runner::on_cluster(Cluster {
            kit: self.caller.kit.clone(),
            data: self.data.clone(),
            collect: self.collect,
            state: self.state.clone(),
            listen: self.caller.listen,
            patience: Duration::from_secs(self.patience.into()),
            step_deadline: Duration::from_secs(self.step_deadline.into()),
        });
        self.job.apply(with_output(runner, self.out.as_deref(), self.files))
    }
}
