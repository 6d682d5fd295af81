//! What a parser finds in a file, whatever its format.

use crate::trace::Trace;

/// The most rows or timestamps that a file may have.
const MAX_ROWS: usize = 1 << 25;

/// A stretch of time with a constant rate.
#[derive(Clone, Copy)]
pub(super) struct RateInterval {
    pub seconds: f64,
    pub mbps: f64,
}

/// A trace that has been parsed, but not yet checked.
pub(crate) struct Recording {
    origin: String,
    intervals: Vec<RateInterval>,
    notes: Vec<String>,
}

impl Recording {
    pub(super) fn new(origin: impl Into<String>, intervals: Vec<RateInterval>) -> Self {
        Self { origin: origin.into(), intervals, notes: Vec::new() }
    }

    pub(super) fn with_notes(self, notes: Vec<String>) -> Self {
        Self { notes, ..self }
    }

    /// A row that starts with a spreadsheet's `#N/A` is a comment, and must not vanish in silence.
    pub(super) fn with_skipped_comments(mut self, count: u64) -> Self {
        if count > 0 {
            self.origin += &format!(", less {count} comment row(s)");
        }
        self
    }

    pub fn into_trace(self) -> Result<Trace, String> {
        let intervals = self.intervals.iter().map(|interval| (interval.seconds, interval.mbps));
        Ok(Trace::new(self.origin, intervals)?.with_notes(self.notes))
    }
}

pub(super) fn check_row_count(rows: usize) -> Result<(), String> {
    if rows > MAX_ROWS {
        return Err(format!("more than the limit of {MAX_ROWS} rows"));
    }
    Ok(())
}
