//! Rows of a time in seconds and the rate from then on.

use std::path::Path;

use pregion_tables::{Column, InputError, Schema, Table, TableOptions};

use crate::trace::check_rate;

const SCHEMA: Schema = Schema {
    columns: &[
        Column { names: &["seconds", "second", "time", "times", "sec", "t"], required: true },
        Column {
            names: &["mbps", "mbits", "ratembps", "ratembits", "bandwidthmbps", "throughputmbps"],
            required: true,
        },
    ],
    ragged: false,
    has_flags: false,
};

pub(super) fn intervals(path: &Path) -> Result<Vec<(f64, f64)>, InputError> {
    let table = Table::open(path, SCHEMA, &TableOptions::default())?;
    if !table.has_header() && table.width() > Some(2) {
        return Err(InputError::in_file(path, "needs two columns, or the header `seconds,mbps`"));
    }
    let mut rows: Vec<(f64, f64)> = Vec::new();
    table.for_each(|row| {
        let (seconds, mbps) = (row.number(0)?, row.number(1)?);
        check_rate(mbps)?;
        if let Some((before, _)) = rows.last().filter(|(before, _)| *before >= seconds) {
            return Err(format!("times must rise, but {seconds} follows {before}"));
        }
        rows.push((seconds, mbps));
        Ok(())
    })?;
    let mut intervals: Vec<_> =
        rows.windows(2).map(|two| (two[1].0 - two[0].0, two[0].1)).collect();
    // Nothing ends the last row, so it lasts as long as the one before.
    let last_seconds = intervals.last().map_or(1.0, |interval| interval.0);
    intervals.extend(rows.last().map(|row| (last_seconds, row.1)));
    Ok(intervals)
}
