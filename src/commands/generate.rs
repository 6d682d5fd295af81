use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use flate2::Compression;
use flate2::write::GzEncoder;
use pregion_graph::generate;

use crate::failure::Failure;
use crate::output::files;

/// Write a synthetic graph
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pregion generate rmat --vertices 100000 --edges 1000000 --out graph.txt"
)]
pub(crate) struct Options {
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
    seed: u64,
    /// The file to write, gzipped if its name ends in .gz, or - for standard output
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    /// R-MAT with Graph500's parameters
    Rmat,
    /// Communities, and heavy-tailed degrees
    Social,
    /// CSV rows of user, item and rating
    Ratings,
}

pub(crate) fn run(options: &Options) -> Result<(), Failure> {
    let &Options { kind, vertices, edges, seed, .. } = options;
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
    let generator = match kind {
        Kind::Rmat => generate::rmat,
        Kind::Social => generate::social,
        Kind::Ratings => {
            let ratings = generate::ratings(vertices, edges, seed).map_err(Failure::BadInput)?;
            return write(&|out| write_ratings(&ratings, out));
        }
    };
    let edges = generator(vertices, edges, seed).map_err(Failure::BadInput)?;
    write(&|out| edges.iter().try_for_each(|(source, target)| writeln!(out, "{source}\t{target}")))
}

fn write_ratings(ratings: &[(u32, u32, f64)], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "user,item,rating")?;
    ratings.iter().try_for_each(|(user, item, rating)| writeln!(out, "{user},{item},{rating}"))
}
