//! `jobs.log`: a line of JSON for each thing that happens to a job. It is only ever added to.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use time::OffsetDateTime;
use time::format_description::well_known::Rfc3339;

use super::Disk;
use crate::{Epsilon, JobId};

const FILE: &str = "jobs.log";
const VERSION: u32 = 1;

#[derive(Serialize)]
#[serde(tag = "event", rename_all = "lowercase")]
pub(crate) enum Entry<'a> {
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
}

#[derive(Serialize)]
struct Line<'a> {
    version: u32,
    time: String,
    job: String,
    #[serde(flatten)]
    entry: &'a Entry<'a>,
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

pub(super) fn debits(disk: &dyn Disk) -> Result<Vec<Debited>, String> {
    let log =
        disk.read(FILE).map_err(|error| format!("cannot read {}: {error}", disk.locate(FILE)))?;
    let log = String::from_utf8_lossy(log.as_deref().unwrap_or_default());
    // Within a string, these quotes would be escaped.
    let lines = log.lines().filter(|line| line.contains(r#""event":"debited""#));
    Ok(lines.filter_map(|line| serde_json::from_str(line).ok()).collect())
}

pub(super) fn record(
    disk: &dyn Disk,
    job: JobId,
    entry: &Entry,
    bytes_sent: &BTreeMap<String, u64>,
) -> Result<(), String> {
    let time = OffsetDateTime::now_utc().truncate_to_second().format(&Rfc3339).unwrap_or_default();
    let line = Line { version: VERSION, time, job: job.to_string(), entry, bytes_sent };
    let line = serde_json::to_value(line).expect("entries are plain data");
    let event = line["event"].as_str().unwrap_or_default();
    crate::metrics::count_job_event(event);
    tracing::info!(%job, cause = line["cause"].as_str(), superstep = line["superstep"].as_u64(), "{event}");
    disk.append(FILE, format!("{line}\n").as_bytes())
        .map_err(|error| format!("cannot write {}: {error}", disk.locate(FILE)))
}
