//! Mahimahi's format: each line is the millisecond of one chance to send 1,500 bytes.

use pregion_tables::{Document, InputError, quoted};

use super::{Intervals, check_count};

/// 1,500 bytes within one millisecond.
const MBPS_PER_CHANCE: f64 = 12.0;

pub(super) fn intervals(document: &mut Document) -> Result<Intervals, InputError> {
    let mut stamps: Vec<u32> = Vec::new();
    document.for_each_line(|line| {
        let fault = |cause| format!("{} {cause}", quoted(line));
        let stamp = String::from_utf8_lossy(line).trim().parse();
        let stamp = stamp.map_err(|_| fault("is not a whole number of milliseconds"))?;
        if stamps.last() > Some(&stamp) {
            return Err(fault("is earlier than the line before"));
        }
        stamps.push(stamp);
        check_count(stamps.len())
    })?;
    let Some(&period @ 1..) = stamps.last() else {
        return Err(InputError::in_file(document.path(), "the last stamp must be above 0"));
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
