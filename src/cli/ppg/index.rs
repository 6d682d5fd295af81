//! `pregion ppg index`.

use std::path::PathBuf;

use pregion_algorithms::ppg::{Index, Sketching};
use pregion_engine::{Error, Input};
use pregion_graph::{Graph, Keywords};
use pregion_tables::path_on_disk;

use crate::cli::progress::ProgressDisplay;
use crate::cli::terminal::{Output, print_status};
use crate::error::refused;
use crate::input::GraphFile;
use crate::input::peeling::{self, RULE_FOR_PEELING, RULE_FOR_SEARCH};
use crate::output::text;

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
    /// Rows join a user to an item, which are separate vertices even with equal ids
    #[arg(long, conflicts_with = "adjacency")]
    bipartite: bool,
    /// Rows of a vertex and its own weight, for Fraudar
    #[arg(long, value_name = "FILE")]
    vertex_weights: Option<PathBuf>,
    /// Do not read a third column as weights
    #[arg(long)]
    unweighted: bool,
    #[command(flatten)]
    graph: GraphFile,
}

pub(super) fn run(options: &Options) -> Result<(), Error> {
    options.check_out()?;
    let out = Output::new(&options.out)?;
    let file = &options.graph;
    let name = file.name(options.bipartite);
    let display = ProgressDisplay::new(false);
    display.stage(format!("Loading {name}"));
    let input = Input::Peeled { has_sides: options.bipartite, keeps_weights: !options.unweighted };
    // An index serves both kinds of query, and only search has a use for keywords.
    let rule = if options.keywords.is_some() { RULE_FOR_SEARCH } else { RULE_FOR_PEELING };
    let mut graph = peeling::read_public(file, input, rule)?;
    let keywords = match &options.keywords {
        Some(path) => Keywords::read(&mut graph, path, file.encoding)?,
        None => Keywords::default(),
    };
    let vertex_weights = options.vertex_weights.as_deref();
    let settings = peeling::settings(&graph, options.bipartite, vertex_weights, file.encoding)?;
    display.stage("Peeling by each metric, and sketching distances".to_owned());
    let index =
        Index::with_keywords(&graph, &settings, &keywords, options.sketching).map_err(refused)?;
    out.write(|file| index.write(file))?;
    display.clear();
    // Standard output may be the index itself.
    print_status(&summary(&name, &graph, &keywords, &index));
    Ok(())
}

impl Options {
    fn check_out(&self) -> Result<(), Error> {
        let inputs = [
            ("graph", &self.graph.path),
            ("keywords", &self.keywords),
            ("vertex list", &self.graph.vertices),
            ("vertex weights", &self.vertex_weights),
        ];
        for (name, path) in inputs {
            let resolved = path.as_ref().and_then(|path| path_on_disk(path).canonicalize().ok());
            if resolved.is_some() && resolved == self.out.canonicalize().ok() {
                return Err(refused(format!("--out would replace the {name}")));
            }
        }
        Ok(())
    }
}

fn summary(name: &str, graph: &Graph, keywords: &Keywords, index: &Index) -> String {
    let count = |count: usize, one, many| text::counted(count as u64, one, many);
    let vertices = count(graph.ids().len(), "vertex", "vertices");
    let edges = text::counted(graph.edge_count(), "edge", "edges");
    let weights = if index.is_weighted() { " with weights" } else { "" };
    let words = count(index.keyword_count(), "keyword", "keywords");
    let entries = count(index.sketch_entries(), "sketch entry", "sketch entries");
    let notes = text::bracketed(graph.notes().iter().chain(keywords.notes()));
    let size = text::bytes(index.byte_count());
    format!("Indexed {name} in {size}: {vertices}, {edges}{weights}, {words}, {entries}{notes}")
}
