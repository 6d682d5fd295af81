//! Reads the public and private graphs of both forms of peeling.

use std::path::{Path, PathBuf};

use pregion_algorithms::peel::{Metric, Peeling};
use pregion_dc_config::{RegionId, Regions};
use pregion_engine::Input as Needs;
use pregion_graph::{Graph, ReadOptions, Rows, Shape, read_vertex_weights};
use pregion_tables::Encoding;
use serde::Serialize;

use super::input::{Input, lossy_path};
use crate::failure::Failure;

#[derive(clap::Args, Serialize)]
pub(crate) struct PublicOptions {
    /// Rows join a user to an item, which are separate vertices even with equal ids
    #[arg(long, conflicts_with = "adjacency")]
    pub bipartite: bool,
    /// Rows of a vertex and its own weight, for Fraudar
    #[arg(long, value_name = "FILE")]
    #[serde(serialize_with = "lossy_path")]
    pub vertex_weights: Option<PathBuf>,
}

impl PublicOptions {
    /// Reads the public graph, with its weights if it has any and they are wanted.
    pub fn load(&self, input: &Input, wants_weights: bool) -> Result<Graph, Failure> {
        if input.keep_duplicates {
            return Err(Failure::BadInput(
                "peeling counts each edge once, so it takes no --keep-duplicates".to_owned(),
            ));
        }
        let needs = Needs::Peeled { has_sides: self.bipartite, keeps_weights: wants_weights };
        input.load(&input.read_options(needs)?)
    }

    pub fn settings(&self, input: &Input, public: &Graph) -> Result<Peeling, Failure> {
        let mut settings = Peeling::default();
        settings.bipartite = self.bipartite;
        if let Some(path) = &self.vertex_weights {
            settings.vertex_weights = read_vertex_weights(path, input.encoding, public.ids())?;
        }
        Ok(settings)
    }

    /// Under DW, a private graph needs weights if the public one has them. It may be empty.
    pub fn read_private(
        path: &Path,
        encoding: Option<Encoding>,
        bipartite: bool,
        metric: Metric,
        is_public_weighted: bool,
    ) -> Result<Graph, Failure> {
        let mut options = ReadOptions::default();
        (options.shape, options.has_sides, options.table.encoding) =
            (Shape::UNDIRECTED, bipartite, encoding);
        options.rows = match metric {
            Metric::Dw if is_public_weighted => Rows::WeightedEdges,
            Metric::Dw => Rows::EdgesWithAnyWeights,
            _ => Rows::Edges,
        };
        options.lacks_flags = true;
        match Graph::read(path, &options) {
            Err(error) if error.has_no_rows() => Ok(Graph::from_edges(0, &[], Shape::UNDIRECTED)),
            read => Ok(read?),
        }
    }
}

/// A misspelt id would otherwise pass for a new vertex without a word.
pub(crate) fn note_on_new_vertices(count: usize) -> Option<String> {
    (count > 0).then(|| format!("{count} private vertex id(s) are not in the public graph"))
}

/// The region that holds the private graph, if there is one.
pub(crate) fn find_owner(
    name: Option<&str>,
    regions: &Regions,
) -> Result<Option<RegionId>, Failure> {
    name.map(|name| regions.find(name)).transpose().map_err(Failure::BadInput)
}
