//! Synthetic graphs, for `pregion generate`, for sweeps and for a run with no graph file.

use std::io::{self, Write};

use pregion_engine::Error;
use pregion_graph::{Graph, ReadOptions, Rows, generate};
use serde::Deserialize;

use crate::error::refused;

#[derive(Clone, Copy, clap::Args, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Generator {
    /// What to generate
    kind: Kind,
    /// How many ids there are to draw from
    #[arg(long, value_name = "N")]
    vertices: u32,
    /// How many edges to write, all different
    #[arg(long, value_name = "M")]
    edges: u64,
    /// The same seed gives the same graph
    #[arg(long, value_name = "N", default_value_t = 0)]
    #[serde(default)]
    seed: u64,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    /// R-MAT with Graph500's parameters
    Rmat,
    /// Communities, and heavy-tailed degrees
    Social,
    /// CSV rows of user, item and rating
    Ratings,
}

/// The rows of a generated file.
pub(crate) enum GeneratedRows {
    Edges(Vec<(u32, u32)>),
    Ratings(Vec<(u32, u32, f64)>),
}

impl Generator {
    /// A graph that takes a few seconds to run on, for a job that reads with these `options`.
    pub fn demonstration(options: &ReadOptions) -> Self {
        if wants_ratings(options) {
            Self { kind: Kind::Ratings, vertices: 10_000, edges: 400_000, seed: 0 }
        } else {
            Self { kind: Kind::Social, vertices: 100_000, edges: 1_200_000, seed: 0 }
        }
    }

    pub fn name(self) -> &'static str {
        match self.kind {
            Kind::Rmat => "generated R-MAT",
            Kind::Social => "generated social",
            Kind::Ratings => "generated ratings",
        }
    }

    pub fn rows(self) -> Result<GeneratedRows, Error> {
        let Self { kind, vertices, edges, seed } = self;
        let rows = match kind {
            Kind::Rmat => generate::rmat(vertices, edges, seed).map(GeneratedRows::Edges),
            Kind::Social => generate::social(vertices, edges, seed).map(GeneratedRows::Edges),
            Kind::Ratings => generate::ratings(vertices, edges, seed).map(GeneratedRows::Ratings),
        };
        rows.map_err(refused)
    }

    /// The graph in the shape that `options` ask for, with weights from 1 to 10 if they want any.
    pub fn graph(self, options: &ReadOptions) -> Result<Graph, Error> {
        if (self.kind == Kind::Ratings) != wants_ratings(options) {
            return Err(refused("generated ratings suit only ALS, and ALS needs ratings"));
        }
        let edges = match self.rows()? {
            GeneratedRows::Ratings(ratings) => return Ok(Graph::from_ratings(0, 0, &ratings)),
            GeneratedRows::Edges(edges) => edges,
        };
        if !matches!(options.rows, Rows::WeightedEdges | Rows::EdgesWithAnyWeights) {
            return Ok(Graph::from_edges(self.vertices, &edges, options.shape));
        }
        // The generators shuffle ids, so a weight that follows from them is as good as random.
        let with_weight = |&(from, to): &(u32, u32)| (from, to, f64::from((from + to) % 10 + 1));
        let weighted: Vec<_> = edges.iter().map(with_weight).collect();
        let mut shape = options.shape;
        shape.duplicates = shape.duplicates.or(options.default_duplicates);
        Ok(Graph::from_weighted_edges(self.vertices, &weighted, shape))
    }
}

/// Generated ratings also serve as counts of use.
fn wants_ratings(options: &ReadOptions) -> bool {
    options.rows == Rows::Ratings || options.counts_rows
}

impl GeneratedRows {
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Edges(edges) => {
                for (source, target) in edges {
                    writeln!(out, "{source}\t{target}")?;
                }
            }
            Self::Ratings(ratings) => {
                writeln!(out, "user,item,rating")?;
                for (user, item, rating) in ratings {
                    writeln!(out, "{user},{item},{rating}")?;
                }
            }
        }
        Ok(())
    }
}
