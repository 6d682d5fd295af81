//! `pregion sweep`.

use std::path::{Path, PathBuf};

use pregion_engine::Error;

use super::process::{clean_up_on_signals, possible_inputs};
use super::progress::ProgressDisplay;
use super::terminal::print;
use crate::error::refused;
use crate::input::{GraphFile, PlacementOptions};
use crate::output::text;
use crate::registry::Registry;
use crate::sweep::{Sweep, SweepReport};

/// Run a grid of experiments, and plot accuracy and WAN use
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  pregion sweep figure-7 --graph edges.txt --out comparison\n  pregion sweep grid.toml --out results"
)]
#[command(mut_arg("graph", |graph| graph.help("A graph to use in place of those in the sweep file")))]
pub(crate) struct Options {
    /// A TOML file, or one of the PGPregel paper's experiments: figure-3, -5, -7, or -10 to -16
    #[arg(value_name = "FILE|NAME")]
    sweep: String,
    /// Write results.csv, index.html and the plots to this folder. Runs that it has are not made again
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Also write results.parquet
    #[arg(long)]
    parquet: bool,
    #[command(flatten)]
    graph: GraphFile,
    #[command(flatten)]
    placing: PlacementOptions,
}

pub(crate) fn run(options: Options, registry: &Registry, verbosity: u8) -> Result<(), Error> {
    let mut sweep = Sweep::new(&options.sweep)
        .registry(registry.clone())
        .parquet(options.parquet)
        .inputs(possible_inputs());
    if options.graph.path.is_some() {
        sweep = sweep.graph(options.graph).placing(options.placing);
    } else if has_reading_flags(&options.graph) || options.placing.first_given().is_some() {
        return Err(refused(
            "flags for reading a graph need --graph; in the sweep file they go under `flags`",
        ));
    }
    clean_up_on_signals();
    let display = ProgressDisplay::new(verbosity > 0);
    let report = sweep.on_progress(display.callback()).run(&options.out)?;
    display.clear();

    print(&summary(&report, &options.out))?;
    match report.failures.len() as u64 {
        0 => Ok(()),
        failed => Err(Error::System(format!("{} failed", text::counted(failed, "run", "runs")))),
    }
}

/// Whether any flag was given that clap does not itself refuse without `--graph`.
fn has_reading_flags(graph: &GraphFile) -> bool {
    graph.undirected
        || graph.duplicates.is_some()
        || graph.keep_duplicates
        || graph.header.is_some()
        || graph.delimiter.is_some()
        || graph.encoding.is_some()
}

fn summary(report: &SweepReport, out: &Path) -> String {
    let runs = format!("{} made, {} reused", report.made, report.reused);
    let plots = text::counted(report.plots.len() as u64, "plot", "plots");
    let saved = format!("{}: index.html, results.csv and {plots}", out.display());
    let facts = [
        ("Graphs", &report.graphs[..]),
        ("Runs", &[runs]),
        ("Failed", &report.failures),
        ("Saved in", &[saved]),
    ];
    facts.map(|(label, lines)| text::labelled(label, lines)).concat()
}
