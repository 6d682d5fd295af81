//! Reading, generating, placing and splitting graphs.
#![allow(clippy::unwrap_used)]

mod columns;
mod duplicates;
mod formats;
mod formats_by_line;
mod formats_nested;
mod formats_written;
mod generators;
mod parquet;
mod placement;
mod public_data;
mod reading;
mod row_by_row;
mod shards;
mod text_ids;

use pregion_dc_config::{Level, Region, Regions};
use proptest::test_runner::{Config, RngSeed};

fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::with_cases(64) }
}

fn file(contents: impl AsRef<[u8]>) -> tempfile::NamedTempFile {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, contents).unwrap();
    file
}

/// Regions named `r0`, `r1` and so on.
fn regions(shares: &[f64]) -> Regions {
    let region = |(at, &share)| Region::new(format!("r{at}"), Level(1), share).unwrap();
    shares.iter().enumerate().map(region).collect::<Vec<_>>().try_into().unwrap()
}
