//! Rows of a time and the rate from then on.

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, Timelike};
use pregion_tables::{Column, Document, InputError, Row, Schema, Table, TableOptions, quoted};

use super::selection::{Measure, Selection};
use super::{Intervals, check_count, with_skipped};
use crate::trace::check_rate;

const TIME: Column =
    Column { names: &["seconds", "second", "time", "times", "sec", "t"], required: true };
const RATE: Column = Column {
    names: &["mbps", "mbits", "ratembps", "ratembits", "bandwidthmbps", "throughputmbps"],
    required: true,
};
const FILTER: Column = Column { names: &["value"], required: true };
const NAME_THEM: &str = "name its columns of time and rate, as in --columns TIME,RATE";

/// Returns what to call the trace, and its intervals.
pub(super) fn intervals(
    document: Document,
    choices: &[String],
) -> Result<(String, Intervals), InputError> {
    let path = document.path().to_owned();
    let in_file = |cause: String| InputError::in_file(&path, cause);
    let selection = Selection::parse(choices).map_err(in_file)?;
    let (is_named, has_time) =
        (!choices.is_empty(), choices.is_empty() || selection.time.is_some());
    let mut table = open(document, &selection, has_time)?;
    let rate_column = usize::from(has_time);
    let to_mbps =
        rate_scale(selection.rate.as_ref(), table.heading(rate_column)).map_err(in_file)?;
    let to_seconds = time_scale(selection.time.as_ref(), table.heading(0));

    let (mut rows, mut all) = (Vec::<(f64, f64)>::new(), 0_u64);
    table.for_each(|row| {
        all += 1;
        let holds = |(at, (_, value)): (usize, &(String, String))| {
            row.optional(rate_column + 1 + at).unwrap_or_default() == value.as_bytes()
        };
        if !selection.filters.iter().enumerate().all(holds) {
            return Ok(());
        }
        let time = if has_time { time(row, to_seconds)? } else { Time::Moment(rows.len() as f64) };
        let (Time::Moment(seconds) | Time::OfDay(seconds)) = time;
        let mbps = row.number(rate_column)? * to_mbps;
        check_rate(mbps)?;
        match (rows.last().filter(|(before, _)| *before >= seconds), time) {
            (Some(_), Time::OfDay(_)) => {
                return Err("times of day must rise; past midnight they need their dates".into());
            }
            (Some((before, _)), _) if !is_named => {
                return Err(format!("times must rise, but {seconds} follows {before}"));
            }
            // A log of many links is seldom in order, and is sorted below.
            _ => {}
        }
        rows.push((seconds, mbps));
        check_count(rows.len())
    })?;
    if rows.is_empty() && all > 0 {
        return Err(in_file(format!("none of its {all} rows holds the values asked for")));
    }
    let kept = if is_named { format!("CSV, {} of {all} rows", rows.len()) } else { "CSV".into() };
    let origin = with_skipped(kept, table.skipped_comments());
    Ok((origin, between(rows).map_err(in_file)?))
}

fn open(document: Document, selection: &Selection, has_time: bool) -> Result<Table, InputError> {
    let path = document.path().to_owned();
    let mut columns = if has_time { vec![TIME, RATE] } else { vec![RATE] };
    columns.extend(selection.filters.iter().map(|_| FILTER));
    let mut options = TableOptions::default();
    options.columns = selection.columns();
    let is_wide = |(_, line): (u64, &[u8])| line.split(|byte| b",;\t".contains(byte)).count() > 2;
    let needs_names = options.columns.is_empty() && document.next_row().is_some_and(is_wide);
    let schema = Schema { columns: &columns, ragged: false, has_flags: false };
    match Table::new(document, schema, &options) {
        Err(error) if needs_names => Err(error.with_advice(&format!("or {NAME_THEM}"))),
        Ok(table)
            if options.columns.is_empty() && !table.has_header() && table.width() > Some(2) =>
        {
            let cause = format!("needs two columns, or the header `seconds,mbps`; or {NAME_THEM}");
            Err(InputError::in_file(path, cause))
        }
        opened => opened,
    }
}

/// A guessed unit could be wrong by a factor of a million, so a heading must state Mbit/s.
fn rate_scale(chosen: Option<&Measure>, heading: Option<&str>) -> Result<f64, String> {
    if let Some(scale) = chosen.and_then(|chosen| chosen.scale) {
        return Ok(scale);
    }
    let Some(heading) = heading else { return Ok(1.0) };
    let lower = heading.to_lowercase();
    let states_mbps = chosen.is_none() || lower.contains("mbps") || lower.contains("mbit");
    if states_mbps && !heading.contains("MBps") {
        return Ok(1.0);
    }
    let (heading, example) = (quoted(heading), quoted(format!("{heading}:bit/s")));
    Err(format!("the unit of {heading} is not clear; name the column with it, as in {example}"))
}

/// `None` if numbers in this column could be milliseconds, or a spreadsheet's days.
fn time_scale(chosen: Option<&Measure>, heading: Option<&str>) -> Option<f64> {
    let (Some(chosen), Some(heading)) = (chosen, heading.map(str::to_lowercase)) else {
        return chosen.and_then(|chosen| chosen.scale).or(Some(1.0));
    };
    let last_word = heading.rsplit(|c: char| !c.is_alphanumeric()).find(|word| !word.is_empty());
    let states_seconds = matches!(last_word, Some("s" | "sec" | "secs" | "second" | "seconds"));
    chosen.scale.or(states_seconds.then_some(1.0))
}

/// A row's time, in seconds.
#[derive(Clone, Copy)]
enum Time {
    Moment(f64),
    /// Since a midnight that is not named, so that rows cannot be sorted by it.
    OfDay(f64),
}

/// From a number, or from ISO 8601, which is UTC unless it says. Parquet's times come as the latter.
fn time(row: &Row, scale: Option<f64>) -> Result<Time, String> {
    let cause = match (row.number(0), scale) {
        (Ok(number), Some(scale)) => return Ok(Time::Moment(number * scale)),
        (Ok(number), None) => {
            let fix = "add the one that it is in to its column, such as :s, :ms, :us, :ns or :d";
            return Err(format!("the time {number} has no unit; {fix}"));
        }
        (Err(cause), _) => cause,
    };
    let text = String::from_utf8_lossy(row.field(0)?).replacen(' ', "T", 1);
    // `05:30` could be minutes and seconds.
    if let (Ok(time), 2) = (text.parse::<NaiveTime>(), text.matches(':').count()) {
        let fraction = f64::from(time.nanosecond()) / 1e9;
        return Ok(Time::OfDay(f64::from(time.num_seconds_from_midnight()) + fraction));
    }
    let moment = (DateTime::parse_from_rfc3339(&text).map(|moment| moment.naive_utc()).ok())
        .or_else(|| text.parse::<NaiveDateTime>().ok())
        // `01-02-03` could be in any order.
        .or_else(|| {
            text.parse::<NaiveDate>().ok().filter(|_| text.find('-') == Some(4)).map(Into::into)
        })
        .ok_or_else(|| format!("{cause} or a time like 2024-05-31T12:00:00Z"))?;
    Ok(Time::Moment(moment.and_utc().timestamp_micros() as f64 / 1e6))
}

fn between(mut rows: Vec<(f64, f64)>) -> Result<Intervals, String> {
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    if let Some(two) = rows.windows(2).find(|two| two[0].0 == two[1].0) {
        let fix = "pick one link's rows with COLUMN=VALUE, or name the rate alone";
        return Err(format!("several rows have the time {}; {fix}", two[0].0));
    }
    let mut intervals: Vec<_> =
        rows.windows(2).map(|two| (two[1].0 - two[0].0, two[0].1)).collect();
    // Nothing ends the last row, so it lasts as long as the one before.
    let last_seconds = intervals.last().map_or(1.0, |interval| interval.0);
    intervals.extend(rows.last().map(|row| (last_seconds, row.1)));
    Ok(intervals)
}
