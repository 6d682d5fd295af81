use std::path::PathBuf;

use pregion_engine::Catalog;

use super::input::Input;
use super::progress::Progress;
use crate::failure::Failure;
use crate::output::frame::Frame;
use crate::output::{files, text};
use crate::sweep::{self, GraphSource, Grid, Journal, Recipe, Runner, Sweep};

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
    input: Input,
    /// Rows of vertex,region [default: a seeded hash of the id, by the regions' shares]
    #[arg(long, value_name = "FILE", requires = "graph")]
    placement: Option<PathBuf>,
}

pub(crate) fn run(
    options: Options,
    recipes: &[Recipe],
    catalog: &Catalog,
    verbosity: u8,
) -> Result<(), Failure> {
    let Options { sweep, out, parquet, input, placement } = options;
    Frame::check_parquet(parquet)?;
    if input.graph.is_none() && input.has_flags() {
        return Err(Failure::BadInput(
            "flags for reading a graph need --graph; in the sweep file they go under `flags`"
                .to_owned(),
        ));
    }
    let sweep =
        Sweep::load(&sweep, input.graph.is_some().then(|| GraphSource::new(input, placement)))?;
    let (grid, staged) = (Grid::new(&sweep, recipes, catalog)?, files::stage(&out)?);
    let progress = Progress::new(verbosity > 0);
    let mut runner = Runner::new(&sweep, &grid, catalog, Journal::open(&out)?, &progress);
    runner.run_all()?;
    progress.clear();

    let (table, plots) = (&runner.table, sweep::plots(&runner.table)?);
    let frame = table.frame();
    let mut names = vec!["results.csv"];
    files::write(&staged, "results.csv", |file| frame.write_csv(file))?;
    if parquet {
        names.push("results.parquet");
        files::write(&staged, "results.parquet", |file| frame.write_parquet(file))?;
    }
    for plot in &plots {
        names.push(&plot.file_name);
        files::write(&staged, &plot.file_name, |file| file.write_all(plot.svg.as_bytes()))?;
    }
    files::write(&staged, "index.html", |file| {
        file.write_all(sweep::page(table, &plots, &names).as_bytes())
    })?;
    files::publish_as(&staged, files::Outputs::Sweep)?;

    let runs = format!("{} made, {} reused", runner.made, runner.reused);
    let saved = format!(
        "{}: index.html, results.csv and {}",
        out.display(),
        text::counted(plots.len() as u64, "plot", "plots")
    );
    let facts = [
        ("Graphs", &table.graph_notes[..]),
        ("Runs", &[runs]),
        ("Failed", &table.failures),
        ("Saved in", &[saved]),
    ];
    text::print(&facts.map(|(label, lines)| text::labelled(label, lines)).concat())?;
    match table.failures.len() {
        0 => Ok(()),
        failed => {
            Err(Failure::Other(format!("{} failed", text::counted(failed as u64, "run", "runs"))))
        }
    }
}
