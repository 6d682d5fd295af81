//! `jobs.log`: a line of JSON for each thing that happens to a job. It is only ever added to.

use std::collections::BTreeMap;
use std::time::{Duration, SystemTime};

use chrono::{DateTime, SecondsFormat, Utc};
use pregion_common::JobId;
use pregion_compute::Epsilon;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::Disk;

const FILE: &str = "jobs.log";
const VERSION: u32 = 1;
const DAY: Duration = Duration::from_secs(24 * 3600);

#[derive(Serialize)]
#[serde(tag = "event", rename_all = "snake_case")]
pub(crate) enum LogEvent<'a> {
    Offered {
        data: &'a str,
        algorithm: &'a str,
        settings: &'a str,
        pipeline: &'a str,
        epsilon: Epsilon,
        noise_seed: bool,
        collects: bool,
    },
    Debited {
        data: &'a str,
        epsilon: Epsilon,
    },
    Running {
        superstep: u32,
    },
    Checkpoint {
        superstep: u32,
    },
    Computed {
        supersteps: u32,
    },
    /// Exact results are about to leave for the master.
    Collected {
        rows: usize,
    },
    Interrupted {
        cause: &'a str,
    },
    Refused {
        cause: &'a str,
    },
    Failed {
        cause: &'a str,
    },
    Finished,
    KeyExpired,
    /// A link was measured, outside any job.
    Probed,
    /// The operator has started the ledger afresh.
    BudgetReset {
        forgotten: &'a BTreeMap<String, f64>,
    },
}

#[derive(Serialize)]
struct LogLine<'a> {
    version: u32,
    time: String,
    job: &'a str,
    #[serde(flatten)]
    event: &'a LogEvent<'a>,
    /// To each party, since the line before.
    bytes_sent: &'a BTreeMap<String, u64>,
}

pub(super) fn exists(disk: &dyn Disk) -> bool {
    disk.list().iter().any(|name| name == FILE)
}

/// A debit, as the log has it.
#[derive(Deserialize)]
pub(super) struct Debited {
    pub job: String,
    pub data: String,
    pub epsilon: Epsilon,
}

#[derive(Deserialize)]
struct Probed {
    time: String,
    bytes_sent: BTreeMap<String, u64>,
}

pub(super) fn debits(disk: &dyn Disk) -> Result<Vec<Debited>, String> {
    lines_of(disk, "debited")
}

/// How much measuring links has sent in the last 24 hours.
pub(super) fn bytes_probed_today(disk: &dyn Disk) -> Result<u64, String> {
    // Times in this form sort as text.
    let since = timestamp(SystemTime::now() - DAY);
    let recent = lines_of::<Probed>(disk, "probed")?.into_iter().filter(|line| line.time >= since);
    Ok(recent.flat_map(|line| line.bytes_sent.into_values()).fold(0, u64::saturating_add))
}

fn lines_of<T: DeserializeOwned>(disk: &dyn Disk, event: &str) -> Result<Vec<T>, String> {
    let log = disk
        .read(FILE)
        .map_err(|error| format!("cannot read {}: {error}", disk.display_path(FILE)))?;
    let log = String::from_utf8_lossy(log.as_deref().unwrap_or_default());
    // Within a string, these quotes would be escaped.
    let mark = format!(r#""event":"{event}""#);
    let lines = log.lines().filter(|line| line.contains(&mark));
    Ok(lines.filter_map(|line| serde_json::from_str(line).ok()).collect())
}

fn timestamp(time: SystemTime) -> String {
    DateTime::<Utc>::from(time).to_rfc3339_opts(SecondsFormat::Secs, true)
}

/// Records an event that belongs to no job, under an id of zeros.
pub(super) fn record_for_site(
    disk: &dyn Disk,
    event: &LogEvent,
    bytes_sent: &BTreeMap<String, u64>,
) -> Result<(), String> {
    record(disk, &JobId::default().to_string(), event, bytes_sent)
}

pub(super) fn record(
    disk: &dyn Disk,
    job: &str,
    event: &LogEvent,
    bytes_sent: &BTreeMap<String, u64>,
) -> Result<(), String> {
    let time = timestamp(SystemTime::now());
    let line = LogLine { version: VERSION, time, job, event, bytes_sent };
    let line = serde_json::to_value(line).expect("events are plain data");
    let name = line["event"].as_str().unwrap_or_default();
    crate::metrics::count_job_event(name);
    tracing::info!(
        job,
        cause = line["cause"].as_str(),
        superstep = line["superstep"].as_u64(),
        "{name}"
    );
    disk.append(FILE, format!("{line}\n").as_bytes())
        .map_err(|error| format!("cannot write {}: {error}", disk.display_path(FILE)))
}
