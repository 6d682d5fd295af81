//! Loads a recorded trace. A file's format is detected from its first row.

use std::path::Path;

use pregion_tables::{Document, InputError};

use crate::formats::{csv, iperf, mahimahi};
use crate::trace::Trace;

/// Loads a trace from CSV (seconds, Mbit/s), from `iperf3 --json`, or in Mahimahi's format.
pub fn load(path: &Path) -> Result<Trace, InputError> {
    load_columns(path, &[])
}

/// Loads a trace from some `columns` of a wide table. With none, it is [`load`].
///
/// They are the time and the rate, or the rate alone for rows of a second each, by name or by
/// position from 1. Either may end in a unit, as in `elapsed:ms` or `bitrate:bit/s`. Any entry of
/// the form `COLUMN=VALUE` keeps only the rows that hold that value.
pub fn load_columns(path: &Path, columns: &[String]) -> Result<Trace, InputError> {
    let mut document = Document::open(path, None)?;
    let first_row = document.next_row().unwrap_or_default().1.trim_ascii();
    let recording = if columns.is_empty() && first_row.starts_with(b"{") {
        iperf::parse(path, &document.into_text()?)?
    } else if columns.is_empty() && first_row.iter().all(u8::is_ascii_digit) {
        mahimahi::parse(&mut document)?
    } else {
        csv::parse(document, columns)?
    };
    recording.into_trace().map_err(|cause| InputError::in_file(path, cause))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn load_text(text: &str) -> Result<Trace, InputError> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        load(file.path())
    }

    fn assert_rates(text: &str, seconds: f64, expected: &[f64]) {
        let trace = load_text(text).unwrap();
        assert!((trace.period().as_secs_f64() - seconds).abs() < 1e-9, "{trace:?}");
        let found = trace.sampled_mbps(expected.len());
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6), "{found:?}");
    }

    #[test]
    fn a_csv_rate_holds_until_the_next_row() {
        assert_rates("10,8\n12,4\n13,2\n", 4.0, &[8.0, 8.0, 4.0, 2.0]);
        assert_rates("Mbit/s;Seconds\r\n8,5;0\r\n4;0,5\r\n", 1.0, &[8.5, 4.0]);
        assert_rates("seconds,mbps\n0,7\n", 1.0, &[7.0]);
    }

    #[test]
    fn iperf_skips_omitted_intervals() {
        let text = r#"{"intervals": [
            {"sum": {"seconds": 1, "bits_per_second": 1e6, "omitted": true}},
            {"sum": {"seconds": 2, "bits_per_second": 8e6, "omitted": false}},
            {"sum": {"seconds": 1, "bits_per_second": 2e6, "omitted": false}}]}"#;
        assert_rates(text, 3.0, &[8.0, 8.0, 2.0]);
    }

    #[test]
    fn mahimahi_gives_1500_bytes_a_stamp_and_loops_at_the_last() {
        assert_rates("1\n", 0.001, &[12.0]);
        assert_rates("0\n1\n1\n4\n", 0.004, &[24.0, 0.0, 0.0, 24.0]);
    }

    #[test]
    fn errors_name_their_line() {
        for (text, line, cause) in [
            ("0,8\n2,4\n2,5\n", Some(3), "must rise"),
            ("0,8\n1,-4\n", Some(2), "rate"),
            ("0,8\n1,fast\n", Some(2), "`fast`"),
            ("0,8,1\n1,4,1\n", None, "two columns"),
            ("5\n3\n", Some(2), "earlier"),
            ("5\nx\n", Some(2), "`x`"),
            ("0\n0\n", None, "above 0"),
            ("{\n\"intervals\": 3}", Some(2), "iperf3"),
            ("{\"intervals\": [], \"error\": \"refused\"}", None, "`refused`"),
        ] {
            let error = load_text(text).unwrap_err();
            assert!(error.line() == line && error.to_string().contains(cause), "{text:?}: {error}");
        }
    }
}
