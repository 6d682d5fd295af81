//! Rows of a time and the rate from then on.

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, Timelike};
use pregion_tables::{Column, Document, InputError, Row, Schema, Table, TableOptions, quoted};

use super::recording::{RateInterval, Recording, check_row_count};
use super::selection::{NumericColumn, Selection};
use crate::trace::check_rate;

const TIME: Column =
    Column { names: &["seconds", "second", "time", "times", "sec", "t"], required: true };
const RATE: Column = Column {
    names: &["mbps", "mbits", "ratembps", "ratembits", "bandwidthmbps", "throughputmbps"],
    required: true,
};
const FILTER: Column = Column { names: &["value"], required: true };
const NAME_THEM: &str = "name its columns of time and rate, as in --columns TIME,RATE";

/// One row: the rate from this moment until the next row's.
struct Sample {
    seconds: f64,
    mbps: f64,
}

pub(crate) fn parse(document: Document, choices: &[String]) -> Result<Recording, InputError> {
    let path = document.path().to_owned();
    let in_file = |cause: String| InputError::in_file(&path, cause);
    let selection = Selection::parse(choices).map_err(in_file)?;
    let mut table = open(document, &selection)?;
    let rate_column = usize::from(selection.has_time());
    let to_mbps =
        rate_scale(selection.rate.as_ref(), table.heading(rate_column)).map_err(in_file)?;
    let to_seconds = time_scale(selection.time.as_ref(), table.heading(0));
    let passes_filters = |row: &Row| {
        let mut filters = selection.filters.iter().zip(rate_column + 1..);
        filters.all(|(filter, column)| {
            row.optional(column).unwrap_or_default() == filter.value.as_bytes()
        })
    };

    let mut samples: Vec<Sample> = Vec::new();
    let mut row_count = 0_u64;
    table.for_each(|row| {
        row_count += 1;
        if !passes_filters(row) {
            return Ok(());
        }
        let time = if selection.has_time() {
            parse_time(row, to_seconds)?
        } else {
            Time::Absolute(samples.len() as f64)
        };
        let mbps = row.number(rate_column)? * to_mbps;
        check_rate(mbps)?;
        if let Some(previous) = samples.last() {
            check_order(previous.seconds, time, &selection)?;
        }
        samples.push(Sample { seconds: time.seconds(), mbps });
        check_row_count(samples.len())
    })?;
    if samples.is_empty() && row_count > 0 {
        return Err(in_file(format!("none of its {row_count} rows holds the values asked for")));
    }

    let origin = if selection.is_stated() {
        format!("CSV, {} of {row_count} rows", samples.len())
    } else {
        "CSV".to_owned()
    };
    let intervals = intervals_between(samples).map_err(in_file)?;
    Ok(Recording::new(origin, intervals).with_skipped_comments(table.skipped_comments()))
}

fn check_order(previous: f64, time: Time, selection: &Selection) -> Result<(), String> {
    match time {
        Time::OfDay(seconds) if previous >= seconds => {
            Err("times of day must rise; past midnight they need their dates".to_owned())
        }
        // Chosen columns are often from a log of many links. That is seldom in order, and is
        // sorted.
        Time::Absolute(seconds) if previous >= seconds && !selection.is_stated() => {
            Err(format!("times must rise, but {seconds} follows {previous}"))
        }
        _ => Ok(()),
    }
}

fn open(document: Document, selection: &Selection) -> Result<Table, InputError> {
    let path = document.path().to_owned();
    let mut columns = if selection.has_time() { vec![TIME, RATE] } else { vec![RATE] };
    columns.extend(selection.filters.iter().map(|_| FILTER));
    let mut options = TableOptions::default();
    options.columns = selection.columns();
    let is_wide = |(_, line): (u64, &[u8])| line.split(|byte| b",;\t".contains(byte)).count() > 2;
    let needs_names = options.columns.is_empty() && document.next_row().is_some_and(is_wide);
    let schema = Schema { columns: &columns, ragged: false, has_flags: false };
    let table = Table::new(document, schema, &options).map_err(|error| {
        if needs_names { error.with_advice(&format!("or {NAME_THEM}")) } else { error }
    })?;
    if options.columns.is_empty() && !table.has_header() && table.width() > Some(2) {
        let cause = format!("needs two columns, or the header `seconds,mbps`; or {NAME_THEM}");
        return Err(InputError::in_file(path, cause));
    }
    Ok(table)
}

/// The factor that converts rates to Mbit/s. A guessed unit could be wrong by a factor of a
/// million, so a heading must state Mbit/s.
fn rate_scale(chosen: Option<&NumericColumn>, heading: Option<&str>) -> Result<f64, String> {
    if let Some(scale) = chosen.and_then(|chosen| chosen.scale) {
        return Ok(scale);
    }
    let Some(heading) = heading else { return Ok(1.0) };
    let lower = heading.to_lowercase();
    let states_mbps = chosen.is_none() || lower.contains("mbps") || lower.contains("mbit");
    if states_mbps && !heading.contains("MBps") {
        return Ok(1.0);
    }
    let example = quoted(format!("{heading}:bit/s"));
    let heading = quoted(heading);
    Err(format!("the unit of {heading} is not clear; name the column with it, as in {example}"))
}

/// The factor that converts times to seconds. `None` if the column's unit is not stated, so that
/// its numbers could be milliseconds, or a spreadsheet's days.
fn time_scale(chosen: Option<&NumericColumn>, heading: Option<&str>) -> Option<f64> {
    let Some(chosen) = chosen else { return Some(1.0) };
    if chosen.scale.is_some() {
        return chosen.scale;
    }
    let Some(heading) = heading.map(str::to_lowercase) else { return Some(1.0) };
    let last_word = heading.rsplit(|c: char| !c.is_alphanumeric()).find(|word| !word.is_empty());
    matches!(last_word, Some("s" | "sec" | "secs" | "second" | "seconds")).then_some(1.0)
}

/// A row's time, in seconds.
#[derive(Clone, Copy)]
enum Time {
    /// Since a moment that is the same for all rows.
    Absolute(f64),
    /// Since midnight of an unknown day, so rows cannot be sorted by it.
    OfDay(f64),
}

impl Time {
    fn seconds(self) -> f64 {
        let (Self::Absolute(seconds) | Self::OfDay(seconds)) = self;
        seconds
    }
}

/// Reads a number, or else ISO 8601, which is the form that Parquet's times arrive in.
fn parse_time(row: &Row, scale: Option<f64>) -> Result<Time, String> {
    match (row.number(0), scale) {
        (Ok(number), Some(scale)) => Ok(Time::Absolute(number * scale)),
        (Ok(number), None) => {
            let fix = "add the one that it is in to its column, such as :s, :ms, :us, :ns or :d";
            Err(format!("the time {number} has no unit; {fix}"))
        }
        (Err(not_a_number), _) => parse_iso_8601(&String::from_utf8_lossy(row.field(0)?))
            .ok_or_else(|| format!("{not_a_number} or a time like 2024-05-31T12:00:00Z")),
    }
}

/// A time with no offset is taken to be UTC.
fn parse_iso_8601(text: &str) -> Option<Time> {
    let text = text.replacen(' ', "T", 1);
    // A time of day needs all three parts, since `05:30` could be minutes and seconds.
    if text.matches(':').count() == 2
        && let Ok(time) = text.parse::<NaiveTime>()
    {
        let fraction = f64::from(time.nanosecond()) / 1e9;
        return Some(Time::OfDay(f64::from(time.num_seconds_from_midnight()) + fraction));
    }
    let moment = if let Ok(with_offset) = DateTime::parse_from_rfc3339(&text) {
        with_offset.naive_utc()
    } else if let Ok(moment) = text.parse::<NaiveDateTime>() {
        moment
    } else if text.find('-') == Some(4) {
        // A date needs a year of four digits, since `01-02-03` could be in any order.
        text.parse::<NaiveDate>().ok()?.into()
    } else {
        return None;
    };
    Some(Time::Absolute(moment.and_utc().timestamp_micros() as f64 / 1e6))
}

fn intervals_between(mut samples: Vec<Sample>) -> Result<Vec<RateInterval>, String> {
    samples.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    let mut intervals = Vec::with_capacity(samples.len());
    for (sample, next) in samples.iter().zip(samples.iter().skip(1)) {
        if sample.seconds == next.seconds {
            let fix = "pick one link's rows with COLUMN=VALUE, or name the rate alone";
            return Err(format!("several rows have the time {}; {fix}", sample.seconds));
        }
        intervals.push(RateInterval { seconds: next.seconds - sample.seconds, mbps: sample.mbps });
    }
    if let Some(last) = samples.last() {
        // Nothing ends the last row, so it lasts as long as the one before.
        let seconds = intervals.last().map_or(1.0, |interval| interval.seconds);
        intervals.push(RateInterval { seconds, mbps: last.mbps });
    }
    Ok(intervals)
}
