//! The output of `iperf3 --json`.

use std::path::Path;

use pregion_tables::{InputError, quoted};
use serde::Deserialize;

use super::Intervals;

#[derive(Deserialize)]
struct Output {
    intervals: Vec<Interval>,
    error: Option<String>,
}

#[derive(Deserialize)]
struct Interval {
    sum: Sum,
}

#[derive(Deserialize)]
struct Sum {
    seconds: f64,
    bits_per_second: f64,
    #[serde(default)]
    omitted: bool,
}

pub(super) fn intervals(path: &Path, text: &str) -> Result<Intervals, InputError> {
    let output: Output = serde_json::from_str(text).map_err(|error| {
        InputError::at_line(path, error.line() as u64, format!("not iperf3's JSON: {error}"))
    })?;
    if let (Some(error), []) = (&output.error, output.intervals.as_slice()) {
        return Err(InputError::in_file(path, format!("iperf3 had failed: {}", quoted(error))));
    }
    let sums = output.intervals.into_iter().map(|interval| interval.sum);
    let measured = sums.filter(|sum| !sum.omitted && sum.seconds != 0.0);
    Ok(measured.map(|sum| (sum.seconds, sum.bits_per_second / 1e6)).collect())
}
