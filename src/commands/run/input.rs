use pregion_dc_config::Regions;
use pregion_graph::{Graph, Placement, ReadOptions, Shape, generate};

use super::options::{Input, Options};
use crate::failure::Failure;

const GENERATED_VERTICES: u32 = 100_000;
const GENERATED_EDGES: u64 = 1_200_000;

impl Input {
    /// What to call the graph.
    pub fn name(&self) -> String {
        self.graph
            .as_ref()
            .map_or("a generated social graph".to_owned(), |path| path.display().to_string())
    }

    pub(super) fn load(&self) -> Result<Graph, Failure> {
        let _span = tracing::info_span!("read graph").entered();
        let mut shape = Shape::default();
        (shape.undirected, shape.keep_duplicates) = (self.undirected, self.keep_duplicates);
        let Some(path) = &self.graph else {
            let edges =
                generate::social(GENERATED_VERTICES, GENERATED_EDGES, 0).map_err(Failure::Other)?;
            return Ok(Graph::from_edges(GENERATED_VERTICES, &edges, shape));
        };
        let mut options = ReadOptions::default();
        options.shape = shape;
        options.adjacency = self.adjacency;
        options.vertices = self.vertices.clone();
        options.table.columns = self.columns.clone();
        options.table.header = self.header;
        options.table.delimiter = self.delimiter;
        options.table.encoding = self.encoding;
        Ok(Graph::read(path, &options)?)
    }
}

impl Options {
    pub(super) fn place(&self, graph: &Graph, regions: &Regions) -> Result<Placement, Failure> {
        let _span = tracing::info_span!("place vertices").entered();
        Ok(match &self.placement {
            Some(path) => Placement::read(path, self.input.encoding, graph.ids(), regions)?,
            None => Placement::by_share(graph.ids(), regions, self.seed),
        })
    }
}
