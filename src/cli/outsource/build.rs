//! `pregion outsource build`.

use std::path::PathBuf;

use pregion_engine::{Error, Input};
use pregion_graph::{Graph, Keywords, Rows};
use pregion_outsource::Outsourced;

use super::common::Common;
use crate::output::text;

#[derive(clap::Subcommand)]
pub(crate) enum Options {
    /// For the nearest vertices with a keyword (Aton)
    #[command(
        after_help = "Example:\n  pregion outsource build knk --graph roads.txt --undirected --keywords shops.txt --out hosted"
    )]
    Knk {
        /// Rows of a vertex and its keywords, or a JSON object from vertex to keywords
        #[arg(long, value_name = "FILE")]
        keywords: PathBuf,
        /// Do not read a third column as weights
        #[arg(long)]
        unweighted: bool,
        #[command(flatten)]
        arcs: Arcs,
    },
    /// For whether one vertex reaches another (pp-2-hop)
    #[command(
        after_help = "Example:\n  pregion outsource build reach --graph calls.txt --out hosted"
    )]
    Reach {
        /// The share by which a label may be shorter than the longest, from 0 to 1
        #[arg(long, value_name = "D", default_value_t = 0.0)]
        delta: f64,
        #[command(flatten)]
        arcs: Arcs,
    },
    Match(super::matching::BuildOptions),
}

#[derive(clap::Args)]
pub(crate) struct Arcs {
    /// Each edge goes only the way that it is listed, whatever the file declares
    #[arg(long, conflicts_with = "undirected")]
    directed: bool,
    #[command(flatten)]
    common: Common,
}

pub(super) fn run(options: &Options) -> Result<(), Error> {
    match options {
        Options::Knk { keywords, unweighted, arcs } => arcs.common.build(|| {
            let mut graph = arcs.load(!unweighted)?;
            let keywords = Keywords::read(&mut graph, keywords, arcs.common.graph.encoding)?;
            Ok((Outsourced::nearest(&graph, &keywords)?, described(&graph, keywords.notes())))
        }),
        Options::Reach { delta, arcs } => arcs.common.build(|| {
            let graph = arcs.load(false)?;
            Ok((Outsourced::reach(&graph, *delta)?, described(&graph, &[])))
        }),
        Options::Match(options) => options.run(),
    }
}

impl Arcs {
    fn load(&self, wants_weights: bool) -> Result<Graph, Error> {
        let mut options = self.common.graph.read_options(Input::Plain)?;
        options.as_listed = self.directed;
        if wants_weights && options.rows == Rows::Edges {
            options.rows = Rows::EdgesWithAnyWeights;
            options.default_duplicates = Input::Distances.duplicates();
        }
        self.common.graph.read(&options)
    }
}

fn described(graph: &Graph, more_notes: &[String]) -> String {
    let vertices = text::counted(graph.ids().len() as u64, "vertex", "vertices");
    let (one, many) = if graph.is_undirected() { ("edge", "edges") } else { ("arc", "arcs") };
    let weights = if graph.incoming().is_weighted() { " with weights" } else { "" };
    let notes = text::bracketed(graph.notes().iter().chain(more_notes));
    format!("{vertices} and {}{weights}{notes}", text::counted(graph.edge_count(), one, many))
}
