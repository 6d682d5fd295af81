use std::path::Path;

use pregion_dc_config::Regions;
use pregion_engine::Input as Needs;
use pregion_graph::{Graph, Placement, ReadOptions, Rows, Shape, generate};

use super::options::{Input, Options};
use crate::failure::Failure;

/// Vertices and edges for a few seconds' work.
const GENERATED_GRAPH: (u32, u64) = (100_000, 1_200_000);
const GENERATED_RATINGS: (u32, u64) = (10_000, 400_000);

impl Input {
    /// What to call the graph.
    pub fn name(&self, needs: Needs) -> String {
        match &self.graph {
            Some(path) => path.display().to_string(),
            None if needs == Needs::Ratings => "generated ratings".to_owned(),
            None => "a generated social graph".to_owned(),
        }
    }

    pub(super) fn load(&self, needs: Needs) -> Result<Graph, Failure> {
        let _span = tracing::info_span!("read graph").entered();
        let options = self.read_options(needs)?;
        match &self.graph {
            Some(path) => Ok(Graph::read(path, &options)?),
            None => generated(options.rows, options.shape).map_err(Failure::Other),
        }
    }

    pub(super) fn read_test_ratings(&self, path: &Path) -> Result<Graph, Failure> {
        let mut options = self.read_options(Needs::Ratings)?;
        (options.vertices, options.shape.keep_duplicates) = (None, true);
        Ok(Graph::read(path, &options)?)
    }

    fn read_options(&self, needs: Needs) -> Result<ReadOptions, Failure> {
        let refuse = |cause: &str| Err(Failure::BadInput(cause.to_owned()));
        let mut options = ReadOptions::default();
        options.rows = match needs {
            Needs::Weighted | Needs::Ratings if self.adjacency => {
                return refuse("--adjacency lists have no weights, and this job needs them");
            }
            Needs::Ratings if self.undirected => {
                return refuse("--undirected has no meaning for ratings");
            }
            Needs::Ratings => Rows::Ratings,
            Needs::Weighted => Rows::WeightedEdges,
            _ if self.adjacency => Rows::Adjacency,
            _ => Rows::Edges,
        };
        options.shape.undirected = self.undirected || needs == Needs::Undirected;
        options.shape.keep_duplicates = self.keep_duplicates;
        options.vertices = self.vertices.clone();
        options.table.columns = self.columns.clone();
        options.table.header = self.header;
        options.table.delimiter = self.delimiter;
        options.table.encoding = self.encoding;
        Ok(options)
    }
}

fn generated(rows: Rows, shape: Shape) -> Result<Graph, String> {
    if rows == Rows::Ratings {
        return Ok(Graph::from_ratings(
            0,
            0,
            &generate::ratings(GENERATED_RATINGS.0, GENERATED_RATINGS.1, 0)?,
        ));
    }
    let (vertices, edges) = GENERATED_GRAPH;
    let edges = generate::social(vertices, edges, 0)?;
    // Ids are shuffled, so this is as good as random.
    let weighted = edges.iter().map(|&(from, to)| (from, to, f64::from((from + to) % 10 + 1)));
    Ok(match rows {
        Rows::WeightedEdges => {
            Graph::from_weighted_edges(vertices, &weighted.collect::<Vec<_>>(), shape)
        }
        _ => Graph::from_edges(vertices, &edges, shape),
    })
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
