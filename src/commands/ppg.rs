use std::io::Write;
use std::path::{Path, PathBuf};

use pregion_algorithms::peel::Metric;
use pregion_algorithms::ppg::Index;
use pregion_graph::{Graph, Shape};
use pregion_tables::Encoding;
use serde_json::json;

use super::input::Input;
use super::peeling::{PublicOptions, note_on_new_vertices};
use super::progress::Progress;
use crate::failure::Failure;
use crate::output::{files, text};

/// Work on a public graph joined with a private one, in this process alone
#[derive(clap::Subcommand)]
pub(crate) enum Options {
    Index(IndexOptions),
    Peel(PeelOptions),
}

/// Work out all that needs only the public graph, and store it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pregion ppg index --graph public.txt --out public.index")]
pub(crate) struct IndexOptions {
    /// The index to write
    #[arg(long, value_name = "INDEX")]
    out: PathBuf,
    #[command(flatten)]
    public: PublicOptions,
    /// Do not read a third column as weights
    #[arg(long)]
    unweighted: bool,
    #[command(flatten)]
    input: Input,
}

/// Find the densest community of the public graph plus a private one
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pregion ppg peel --index public.index --private mine.txt --metric fd"
)]
pub(crate) struct PeelOptions {
    /// What `ppg index` wrote
    #[arg(long, value_name = "INDEX")]
    index: PathBuf,
    /// Private edge lists; each gets its own line of JSON [default: the public graph alone]
    #[arg(long, value_name = "FILE", num_args = 1..)]
    private: Vec<PathBuf>,
    /// What density means
    #[arg(long, default_value = "dg")]
    metric: Metric,
    /// The encoding of files that are not UTF-8 or UTF-16
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
}

pub(crate) fn run(options: &Options) -> Result<(), Failure> {
    match options {
        Options::Index(options) => index(options),
        Options::Peel(options) => peel(options),
    }
}

fn index(options: &IndexOptions) -> Result<(), Failure> {
    let same_file = |path: &Path| path.canonicalize().ok();
    if same_file(&options.out)
        .is_some_and(|out| Some(out) == options.input.graph.as_deref().and_then(same_file))
    {
        return Err(Failure::BadInput("--out would replace the graph itself".to_owned()));
    }
    let out = files::Destination::new(&options.out)?;
    let progress = Progress::new(false);
    let name = options.input.name(options.public.bipartite);
    progress.stage(format!("Loading {name}"));
    let (public, settings) = options.public.load(&options.input, !options.unweighted)?;
    progress.stage("Peeling by each metric".to_owned());
    let index = Index::build(&public, &settings).map_err(Failure::BadInput)?;
    out.write(|file| file.write_all(index.as_bytes()))?;
    progress.clear();

    let vertices = text::counted(public.ids().len() as u64, "vertex", "vertices");
    let edges = text::counted(public.edge_count(), "edge", "edges");
    let weights = if index.is_weighted() { " with weights" } else { "" };
    let notes: String = public.notes().iter().map(|note| format!("\n  ({note})")).collect();
    let size = text::bytes(index.as_bytes().len() as u64);
    // Standard output may be the index itself.
    writeln!(std::io::stderr(), "Indexed {name} in {size}: {vertices}, {edges}{weights}{notes}")
        .ok();
    Ok(())
}

fn peel(options: &PeelOptions) -> Result<(), Failure> {
    let index = Index::open(&options.index)?;
    let answer = |path: Option<&Path>| {
        let read = |path| {
            PublicOptions::read_private(
                path,
                options.encoding,
                index.is_bipartite(),
                options.metric,
                index.is_weighted(),
            )
        };
        let private =
            path.map_or_else(|| Ok(Graph::from_edges(0, &[], Shape::UNDIRECTED)), read)?;
        let name = path.map(|path| path.display().to_string());
        let refuse =
            |cause| Failure::BadInput(format!("{}: {cause}", name.as_deref().unwrap_or_default()));
        let repeeled = index.repeel(options.metric, &private).map_err(refuse)?;
        let community = repeeled.community();
        let mut notes = private.notes().to_vec();
        notes.extend(note_on_new_vertices(repeeled.new_vertices()));
        if path.is_some() && private.ids().is_empty() {
            notes.push("the private graph is empty".to_owned());
        }
        if options.metric == Metric::Dw && !index.is_weighted() {
            notes.push("the public graph has no weights, so each of its edges weighs 1".to_owned());
        }
        let answer = json!({
            "private": name,
            "metric": options.metric,
            "density": community.density,
            "vertices": community.vertices,
            "notes": notes,
        });
        text::print(&format!("{answer}\n"))
    };
    match options.private.as_slice() {
        [] => answer(None),
        [only] => answer(Some(only)),
        // One bad file does not cost the rest their answers.
        batch => {
            let mut failures = 0;
            for failure in batch.iter().filter_map(|path| answer(Some(path)).err()) {
                let Failure::BadInput(cause) = failure else { return Err(failure) };
                writeln!(std::io::stderr(), "error: {cause}").ok();
                failures += 1;
            }
            match failures {
                0 => Ok(()),
                _ => Err(Failure::BadInput(format!(
                    "{failures} of {} private graphs got no answer",
                    batch.len()
                ))),
            }
        }
    }
}
