use std::path::PathBuf;

use pregion_algorithms::ppg::{Index, Sketching};
use pregion_graph::Keywords;

use crate::commands::input::Input;
use crate::commands::peeling::PublicOptions;
use crate::commands::progress::Progress;
use crate::failure::Failure;
use crate::output::{files, text};

/// Work out all that needs only the public graph, and store it
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pregion ppg index --graph public.txt --keywords topics.txt --out public.index"
)]
pub(crate) struct Options {
    /// The index to write
    #[arg(long, value_name = "INDEX")]
    out: PathBuf,
    /// Rows of a vertex and its keywords, or a JSON object from vertex to keywords
    #[arg(long, value_name = "FILE")]
    keywords: Option<PathBuf>,
    #[command(flatten)]
    sketching: Sketching,
    #[command(flatten)]
    public: PublicOptions,
    /// Do not read a third column as weights
    #[arg(long)]
    unweighted: bool,
    #[command(flatten)]
    input: Input,
}

pub(super) fn run(options: &Options) -> Result<(), Failure> {
    let Options { input, public, .. } = options;
    let inputs = [
        ("graph", &input.graph),
        ("keywords", &options.keywords),
        ("vertex list", &input.vertices),
        ("vertex weights", &public.vertex_weights),
    ];
    for (name, path) in inputs {
        let resolved = path.as_ref().and_then(|path| path.canonicalize().ok());
        if resolved.is_some() && resolved == options.out.canonicalize().ok() {
            return Err(Failure::BadInput(format!("--out would replace the {name}")));
        }
    }
    let out = files::Destination::new(&options.out)?;
    let progress = Progress::new(false);
    let name = input.name(public.bipartite);
    progress.stage(format!("Loading {name}"));
    let mut graph = public.load(input, !options.unweighted)?;
    let keywords =
        options.keywords.as_ref().map(|path| Keywords::read(&mut graph, path, input.encoding));
    let keywords = keywords.transpose()?.unwrap_or_default();
    let settings = public.settings(input, &graph)?;
    progress.stage("Peeling by each metric, and sketching distances".to_owned());
    let index = Index::with_keywords(&graph, &settings, &keywords, options.sketching)
        .map_err(Failure::BadInput)?;
    out.write(|file| index.write(file))?;
    progress.clear();

    let count = |count: usize, one, many| text::counted(count as u64, one, many);
    let vertices = count(graph.ids().len(), "vertex", "vertices");
    let edges = text::counted(graph.edge_count(), "edge", "edges");
    let weights = if index.is_weighted() { " with weights" } else { "" };
    let words = count(index.keyword_count(), "keyword", "keywords");
    let entries = count(index.sketch_entries(), "sketch entry", "sketch entries");
    let notes = text::bracketed(graph.notes().iter().chain(keywords.notes()));
    let size = text::bytes(index.byte_count());
    // Standard output may be the index itself.
    text::tell(&format!(
        "Indexed {name} in {size}: {vertices}, {edges}{weights}, {words}, {entries}{notes}"
    ));
    Ok(())
}
