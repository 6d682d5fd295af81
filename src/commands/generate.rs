use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use flate2::Compression;
use flate2::write::GzEncoder;
use pregion_graph::{Graph, ReadOptions, Rows, generate};
use serde::Deserialize;

use crate::failure::Failure;
use crate::output::files;

/// Write a synthetic graph
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pregion generate rmat --vertices 100000 --edges 1000000 --out graph.txt"
)]
pub(crate) struct Options {
    #[command(flatten)]
    generator: Generator,
    /// The file to write, gzipped if its name ends in .gz, or - for standard output
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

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

impl Generator {
    /// A few seconds' work of the kind that these `rows` are of.
    pub fn usual(rows: Rows) -> Self {
        match rows {
            Rows::Ratings => {
                Self { kind: Kind::Ratings, vertices: 10_000, edges: 400_000, seed: 0 }
            }
            _ => Self { kind: Kind::Social, vertices: 100_000, edges: 1_200_000, seed: 0 },
        }
    }

    pub fn name(self) -> String {
        match self.kind {
            Kind::Rmat => "generated R-MAT",
            Kind::Social => "generated social",
            Kind::Ratings => "generated ratings",
        }
        .to_owned()
    }

    /// The graph in the shape that `options` ask for, with weights from 1 to 10 if they want any.
    pub fn graph(self, &ReadOptions { rows, shape, .. }: &ReadOptions) -> Result<Graph, Failure> {
        if (self.kind == Kind::Ratings) != (rows == Rows::Ratings) {
            return Err(Failure::BadInput(
                "generated ratings suit only ALS, and ALS needs ratings".to_owned(),
            ));
        } else if rows == Rows::Ratings {
            return Ok(Graph::from_ratings(0, 0, &self.ratings()?));
        }
        let edges = self.edges()?;
        // Ids are shuffled, so this is as good as random.
        let weighted = edges.iter().map(|&(from, to)| (from, to, f64::from((from + to) % 10 + 1)));
        Ok(match rows {
            Rows::WeightedEdges | Rows::EdgesWithAnyWeights => {
                Graph::from_weighted_edges(self.vertices, &weighted.collect::<Vec<_>>(), shape)
            }
            _ => Graph::from_edges(self.vertices, &edges, shape),
        })
    }

    fn edges(self) -> Result<Vec<(u32, u32)>, Failure> {
        let generate = if self.kind == Kind::Rmat { generate::rmat } else { generate::social };
        generate(self.vertices, self.edges, self.seed).map_err(Failure::BadInput)
    }

    fn ratings(self) -> Result<Vec<(u32, u32, f64)>, Failure> {
        generate::ratings(self.vertices, self.edges, self.seed).map_err(Failure::BadInput)
    }
}

pub(crate) fn run(options: &Options) -> Result<(), Failure> {
    let out = files::Destination::new(&options.out)?;
    let is_gzip = options.out.extension().is_some_and(|extension| extension == "gz");
    let write = |rows: &dyn Fn(&mut dyn Write) -> io::Result<()>| {
        out.write(|file| {
            if !is_gzip {
                return rows(file);
            }
            let mut packed = BufWriter::new(GzEncoder::new(file, Compression::fast()));
            rows(&mut packed)?;
            packed.into_inner()?.finish().map(drop)
        })
    };
    if options.generator.kind == Kind::Ratings {
        let ratings = options.generator.ratings()?;
        return write(&|out| write_ratings(&ratings, out));
    }
    let edges = options.generator.edges()?;
    write(&|out| edges.iter().try_for_each(|(source, target)| writeln!(out, "{source}\t{target}")))
}

fn write_ratings(ratings: &[(u32, u32, f64)], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "user,item,rating")?;
    ratings.iter().try_for_each(|(user, item, rating)| writeln!(out, "{user},{item},{rating}"))
}
