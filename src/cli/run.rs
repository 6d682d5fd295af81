//! `pregion run`: from a graph file to scores, on this machine.

use std::num::NonZeroU16;
use std::path::PathBuf;

use pregion_engine::{Algorithm, Error};

use super::job::{Context, JobOptions, with_output};
use super::process::clean_up_on_signals;
use crate::input::{GraphFile, PlacementOptions};
use crate::local::WorkerCommand;
use crate::report::FileOptions;
use crate::runner::{PeelOptions, Runner, Wan, check_peeling_pipeline};

/// What every algorithm takes.
#[derive(clap::Args)]
#[group(id = "run")]
pub(super) struct Options {
    #[command(flatten)]
    graph: GraphFile,
    /// Each edge goes only the way that it is listed, whatever the file declares
    #[arg(long, conflicts_with = "undirected", help_heading = "Graph")]
    directed: bool,

    /// The topology: five-aws, single, from-placement (a region for each place), or a TOML file
    #[arg(long, value_name = "NAME|FILE", default_value = "five-aws", help_heading = "Regions")]
    regions: String,
    /// Whether links have the topology's delay, loss and rate
    #[arg(long, default_value = "replay", help_heading = "Regions")]
    wan: Wan,
    /// Threads per process [default: one per core]
    #[arg(long, value_name = "N", help_heading = "Regions")]
    threads: Option<NonZeroU16>,
    /// Run all regions in this process, with no network; the scores are the same
    #[arg(long, conflicts_with = "capture", help_heading = "Regions")]
    in_process: bool,

    #[command(flatten, next_help_heading = "Regions")]
    job: JobOptions,

    #[command(flatten)]
    placing: PlacementOptions,
    /// Columns of the placement to show beside the ids in results, by name or by position from 1
    #[arg(long, value_name = "COLUMN,...", value_delimiter = ',', help_heading = "Placement")]
    labels: Vec<String>,

    /// Write scores.csv, report.json and report.html to this folder
    #[arg(long, value_name = "DIR", help_heading = "Output")]
    out: Option<PathBuf>,
    /// Write each link's payload to DIR/FROM--TO.bin
    #[arg(long, value_name = "DIR", help_heading = "Output")]
    capture: Option<PathBuf>,
    /// Skip the exact run that a lossy pipeline is scored against
    #[arg(long, help_heading = "Output")]
    no_compare: bool,
    #[command(flatten)]
    files: FileOptions,
}

/// `configure` applies any flags that only this algorithm has, and that are not among its settings.
pub(super) fn algorithm(
    algorithm: &impl Algorithm,
    configure: impl FnOnce(Runner) -> Runner,
    options: &Options,
    context: Context,
) -> Result<(), Error> {
    context.run_and_print(configure(options.runner(context)?), |runner| runner.run(algorithm))
}

pub(super) fn peel(peel: &PeelOptions, options: &Options, context: Context) -> Result<(), Error> {
    // No pipeline file would do, so that is said before one is looked for.
    check_peeling_pipeline(options.job.pipeline.as_deref())?;
    context.run_and_print(options.runner(context)?, |runner| runner.peel(peel))
}

impl Options {
    fn runner(&self, context: Context) -> Result<Runner, Error> {
        clean_up_on_signals();
        let mut runner = Runner::new(GraphFile { directed: self.directed, ..self.graph.clone() })
            .regions(&self.regions)?
            .placing(PlacementOptions { labels: self.labels.clone(), ..self.placing.clone() })
            .wan(self.wan)
            .threads(self.threads.map_or(0, NonZeroU16::get))
            .compare_with_exact(!self.no_compare);
        if let Some(folder) = &self.capture {
            runner = runner.capture_to(folder);
        }
        if !self.in_process {
            let mut command = WorkerCommand::current_exe()?;
            for _ in 0..context.verbosity {
                command = command.arg("--verbose");
            }
            runner = runner.local_processes(command);
        }
        self.job.apply(with_output(runner, self.out.as_deref(), self.files))
    }
}
