//! A job's noise key: stored before anything is sent, and removed when the job ends or is abandoned.

use std::time::Duration;

use pregion_common::JobId;
use pregion_compute::Epsilon;
use pregion_compute::internal::NoiseKey;
use serde::{Deserialize, Serialize};

use super::Disk;
use super::record::RecordFormat;
use crate::failure::WorkerFailure;

const FORMAT: RecordFormat = RecordFormat { magic: *b"PRGNOISE", version: 1 };
const SUFFIX: &str = ".key";

/// A job's noise key, and the inputs that it may be used on.
#[derive(Serialize, Deserialize)]
pub(crate) struct JobKey {
    pub id: JobId,
    pub noise: NoiseKey,
    pub(super) data: String,
    pub(super) cost: Epsilon,
    /// A hash of the job, the region's data and the program.
    pub(super) fingerprint: [u8; 32],
}

/// The job's stored key, or else the `fresh` one. A job that `is_paid` for never gets a fresh one.
pub(super) fn load_or_store(
    disk: &dyn Disk,
    fresh: JobKey,
    is_paid: bool,
) -> Result<JobKey, WorkerFailure> {
    let name = file_name(fresh.id);
    let changed = |cause: &str| Err(WorkerFailure::Changed(cause.to_owned()));
    match FORMAT.read::<JobKey>(disk, &name) {
        Ok(Some(stored)) if stored.fingerprint == fresh.fingerprint => {
            disk.touch(&name);
            Ok(stored)
        }
        Ok(Some(_)) if is_paid => changed("its data, its program or the settings have changed"),
        Ok(None) if is_paid => {
            changed("it has finished the job, or its key for it is lost or has expired")
        }
        Err(cause) if is_paid => changed(&cause),
        _ => FORMAT.write(disk, &name, &fresh).map(|()| fresh).map_err(WorkerFailure::Other),
    }
}

/// The jobs whose keys have been left alone for longer than `lifetime`. That of the `current_job`
/// starts its lifetime anew.
pub(super) fn expired(
    disk: &dyn Disk,
    lifetime: Duration,
    current_job: Option<JobId>,
) -> Vec<String> {
    let current_file = current_job.map(file_name);
    let mut expired = Vec::new();
    for name in disk.list() {
        let Some(job) = name.strip_suffix(SUFFIX).filter(|job| is_job_id(job)) else { continue };
        if Some(&name) == current_file.as_ref() {
            disk.touch(&name);
        } else if disk.age(&name).is_some_and(|age| age > lifetime) {
            expired.push(job.to_owned());
        }
    }
    expired
}

fn file_name(job: JobId) -> String {
    format!("{job}{SUFFIX}")
}

/// An operator may keep other files in the state folder.
fn is_job_id(text: &str) -> bool {
    text.len() == 32 && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}
