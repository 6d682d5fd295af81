//! `pregion generate`.

use std::io::BufWriter;
use std::path::PathBuf;

use flate2::Compression;
use flate2::write::GzEncoder;
use pregion_engine::Error;

use super::terminal::Output;
use crate::input::Generator;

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

pub(crate) fn run(options: &Options) -> Result<(), Error> {
    let out = Output::new(&options.out)?;
    let rows = options.generator.rows()?;
    if options.out.extension().is_none_or(|extension| extension != "gz") {
        return out.write(|file| rows.write(file));
    }
    out.write(|file| {
        let mut compressed = BufWriter::new(GzEncoder::new(file, Compression::fast()));
        rows.write(&mut compressed)?;
        compressed.into_inner()?.finish().map(drop)
    })
}
