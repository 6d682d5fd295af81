//! The graph of a run: in memory, or still in its file.

use pregion_engine::{Error, Input};
use pregion_graph::Graph;

use super::duplicates;
use super::graph_file::GraphFile;
use super::requirements::Requirement;
use crate::error::refused;

/// The graph that a [`Runner`](crate::Runner) works on. A [`Graph`] or a [`GraphFile`] converts
/// into one.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum GraphSource {
    /// It must already be of the kind that the algorithm needs. Weights that the algorithm does
    /// not use are ignored.
    InMemory(Graph),
    /// It is read when the run starts, as the algorithm and the pipeline need it.
    File(GraphFile),
}

impl From<Graph> for GraphSource {
    fn from(graph: Graph) -> Self {
        Self::InMemory(graph)
    }
}

impl From<GraphFile> for GraphSource {
    fn from(file: GraphFile) -> Self {
        Self::File(file)
    }
}

impl GraphSource {
    pub(crate) fn file(&self) -> Option<&GraphFile> {
        match self {
            Self::InMemory(_) => None,
            Self::File(file) => Some(file),
        }
    }

    pub(crate) fn file_mut(&mut self) -> Option<&mut GraphFile> {
        match self {
            Self::InMemory(_) => None,
            Self::File(file) => Some(file),
        }
    }

    /// What to call the graph in messages and reports.
    pub(crate) fn name(&self, has_sides: bool) -> String {
        self.file().map_or_else(|| "a graph in memory".to_owned(), |file| file.name(has_sides))
    }

    /// The graph that `read` makes of the file, or the one in memory if it suits `input`.
    pub(crate) fn into_graph(
        self,
        input: Input,
        read: impl FnOnce(&GraphFile) -> Result<Graph, Error>,
    ) -> Result<Graph, Error> {
        let mut graph = match self {
            Self::InMemory(graph) => graph,
            Self::File(file) => return read(&file),
        };
        if let Some(warning) = duplicates::warning_for_graph(&graph, input) {
            graph.add_note(warning);
        }
        let is_weighted = graph.incoming().is_weighted();
        let unmet =
            Requirement::first_unmet(input, graph.ids(), graph.is_undirected(), is_weighted);
        let (kind, option) = match unmet {
            None => return Ok(graph),
            Some(Requirement::Ratings) => ("a graph of ratings", "Rows::Ratings"),
            Some(Requirement::Interactions) => ("a graph of counts", "Rows::Ratings"),
            Some(Requirement::Bipartite) => ("a graph of users and items", "has_sides"),
            Some(Requirement::Undirected) => ("an undirected graph", "Shape::UNDIRECTED"),
            Some(Requirement::Weighted) => ("a weighted graph", "Rows::WeightedEdges"),
        };
        Err(refused(format!(
            "this algorithm needs {kind}; read it with `{option}`, or give the runner a `GraphFile`"
        )))
    }
}
