//! Reads the public and private graphs of peeling and of keyword search.

use std::path::Path;

use pregion_algorithms::peel::{Metric, Peeling};
use pregion_engine::{Error, Input};
use pregion_graph::{Duplicates, Graph, ReadOptions, Rows, Shape, read_vertex_weights};
use pregion_tables::Encoding;

use super::graph_file::GraphFile;
use crate::error::refused;

/// How peeling merges repeated edges unless the user chooses.
pub(crate) const RULE_FOR_PEELING: Duplicates = Duplicates::Sum;
/// The same for keyword search, whose weights are distances.
pub(crate) const RULE_FOR_SEARCH: Duplicates = Duplicates::Min;

/// Reads the public graph as undirected. `input` says whether it has sides, and keeps weights.
/// The weights of repeated edges are merged by `usual_rule` unless the file's flags name another.
pub(crate) fn read_public(
    file: &GraphFile,
    input: Input,
    usual_rule: Duplicates,
) -> Result<Graph, Error> {
    check_merges(file.chosen_duplicates()?)?;
    let mut options = file.read_options(input)?;
    options.default_duplicates = Some(usual_rule);
    // Density takes no account of direction.
    options.as_listed = false;
    file.read(&options)
}

/// Refuses to keep repeated edges.
pub(crate) fn check_merges(rule: Option<Duplicates>) -> Result<(), Error> {
    if rule == Some(Duplicates::Keep) {
        return Err(refused(
            "peeling and keyword search count each edge once, so they take no --keep-duplicates \
             or --duplicates keep",
        ));
    }
    Ok(())
}

/// The settings for peeling `public`, with the vertices' own weights if a file gives them.
pub(crate) fn settings(
    public: &Graph,
    is_bipartite: bool,
    vertex_weights: Option<&Path>,
    encoding: Option<Encoding>,
) -> Result<Peeling, Error> {
    let mut settings = Peeling::default();
    settings.bipartite = is_bipartite;
    if let Some(path) = vertex_weights {
        settings.vertex_weights = read_vertex_weights(path, encoding, public.ids())?;
    }
    Ok(settings)
}

/// How to read a private graph so that it can be joined with a public one.
pub(crate) struct PrivateGraphFormat {
    pub encoding: Option<Encoding>,
    pub is_bipartite: bool,
    pub metric: Metric,
    pub is_public_weighted: bool,
    pub duplicates: Duplicates,
}

impl PrivateGraphFormat {
    pub fn read(&self, path: &Path) -> Result<Graph, Error> {
        let mut options = ReadOptions::default();
        options.shape = Shape::UNDIRECTED;
        options.default_duplicates = Some(self.duplicates);
        options.has_sides = self.is_bipartite;
        options.table.encoding = self.encoding;
        options.rows = match self.metric {
            Metric::Dw if self.is_public_weighted => Rows::WeightedEdges,
            Metric::Dw => Rows::EdgesWithAnyWeights,
            _ => Rows::Edges,
        };
        options.lacks_flags = true;
        read_private(path, &options)
    }
}

/// Reads a private graph, which unlike a public one may be empty.
pub(crate) fn read_private(path: &Path, options: &ReadOptions) -> Result<Graph, Error> {
    match Graph::read(path, options) {
        Err(error) if error.has_no_rows() => Ok(empty_graph()),
        read => Ok(read?),
    }
}

pub(crate) fn empty_graph() -> Graph {
    Graph::from_edges(0, &[], Shape::UNDIRECTED)
}

/// A misspelt id would otherwise pass for a new vertex without a word.
pub(crate) fn note_on_new_vertices(count: usize) -> Option<String> {
    (count > 0).then(|| format!("{count} private vertex id(s) are not in the public graph"))
}
