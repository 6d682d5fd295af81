//! Reads the public and private graphs of peeling and of keyword search.

use std::path::Path;

use pregion_algorithms::peel::{Metric, Peeling};
use pregion_engine::{Error, Input};
use pregion_graph::{Graph, ReadOptions, Rows, Shape, read_vertex_weights};
use pregion_tables::Encoding;

use super::graph_file::GraphFile;
use crate::error::refused;

/// Reads the public graph as undirected. `input` says whether it has sides, and keeps weights.
pub(crate) fn read_public(file: &GraphFile, input: Input) -> Result<Graph, Error> {
    if file.keep_duplicates {
        return Err(refused("peeling counts each edge once, so it takes no --keep-duplicates"));
    }
    let mut options = file.read_options(input)?;
    // Density takes no account of direction.
    options.as_listed = false;
    file.read(&options)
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
}

impl PrivateGraphFormat {
    pub fn read(&self, path: &Path) -> Result<Graph, Error> {
        let mut options = ReadOptions::default();
        options.shape = Shape::UNDIRECTED;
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
