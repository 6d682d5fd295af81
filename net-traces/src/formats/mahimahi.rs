//! Mahimahi's format: each line is the time, in milliseconds, of one opportunity to deliver a
//! packet of 1,500 bytes.

use pregion_tables::{Document, InputError, quoted};

use super::recording::{RateInterval, Recording, check_row_count};

/// 1,500 bytes within one millisecond.
const MBPS_PER_PACKET: f64 = 12.0;

pub(crate) fn parse(document: &mut Document) -> Result<Recording, InputError> {
    let mut timestamps = read_timestamps(document)?;
    let Some(&period @ 1..) = timestamps.last() else {
        return Err(InputError::in_file(document.path(), "the last stamp must be above 0"));
    };
    // The trace repeats at its last timestamp, so that is the same moment as 0.
    let zeros = timestamps.partition_point(|&timestamp| timestamp == 0);
    timestamps[..zeros].fill(period);
    timestamps.rotate_left(zeros);

    let mut intervals = Vec::new();
    let mut previous = 0;
    for packets in timestamps.chunk_by(|a, b| a == b) {
        let idle_ms = packets[0] - previous - 1;
        if idle_ms > 0 {
            intervals.push(RateInterval { seconds: f64::from(idle_ms) / 1e3, mbps: 0.0 });
        }
        intervals
            .push(RateInterval { seconds: 1e-3, mbps: packets.len() as f64 * MBPS_PER_PACKET });
        previous = packets[0];
    }
    Ok(Recording::new("Mahimahi", intervals).with_skipped_comments(document.skipped_comments()))
}

fn read_timestamps(document: &mut Document) -> Result<Vec<u32>, InputError> {
    let mut timestamps = Vec::new();
    document.for_each_line(|line| {
        let Ok(timestamp) = String::from_utf8_lossy(line).trim().parse() else {
            return Err(format!("{} is not a whole number of milliseconds", quoted(line)));
        };
        if timestamps.last().is_some_and(|&previous| previous > timestamp) {
            return Err(format!("{} is earlier than the line before", quoted(line)));
        }
        timestamps.push(timestamp);
        check_row_count(timestamps.len())
    })?;
    Ok(timestamps)
}
