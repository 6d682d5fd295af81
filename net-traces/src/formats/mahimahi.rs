//! Mahimahi's format: each line is the millisecond of one chance to send 1,500 bytes.

use std::path::Path;

use pregion_tables::{InputError, quoted};

/// 1,500 bytes within one millisecond.
const MBPS_PER_CHANCE: f64 = 12.0;

pub(super) fn intervals(path: &Path, text: &str) -> Result<Vec<(f64, f64)>, InputError> {
    let mut stamps: Vec<u32> = Vec::new();
    for (number, line) in (1..).zip(text.lines().map(str::trim)) {
        let fault = |cause| InputError::at_line(path, number, format!("{} {cause}", quoted(line)));
        if line.is_empty() || line.starts_with('#') {
            continue;
        }
        let stamp = line.parse().map_err(|_| fault("is not a whole number of milliseconds"))?;
        if stamps.last() > Some(&stamp) {
            return Err(fault("is earlier than the line before"));
        }
        stamps.push(stamp);
    }
    let Some(&period @ 1..) = stamps.last() else {
        return Err(InputError::in_file(path, "the last stamp must be above 0"));
    };
    // The trace loops at its last stamp, so that is the same moment as 0.
    let zeros = stamps.partition_point(|&stamp| stamp == 0);
    stamps[..zeros].fill(period);
    stamps.rotate_left(zeros);

    let mut intervals = Vec::new();
    let mut before = 0;
    for chances in stamps.chunk_by(|a, b| a == b) {
        let idle = chances[0] - before - 1;
        if idle > 0 {
            intervals.push((f64::from(idle) / 1e3, 0.0));
        }
        intervals.push((1e-3, chances.len() as f64 * MBPS_PER_CHANCE));
        before = chances[0];
    }
    Ok(intervals)
}
