//! A job's noise key: stored before anything is sent, and removed when the job ends or is abandoned.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Disk;
use super::sealed::Format;
use crate::privacy::NoiseKey;
use crate::protocol::Fault;
use crate::{Epsilon, JobId};

const FORMAT: Format = Format { magic: *b"PRGNOISE", version: 1 };
const SUFFIX: &str = ".key";

/// What ties a job's noise to its inputs.
#[derive(Serialize, Deserialize)]
pub(crate) struct Ticket {
    pub id: JobId,
    pub noise: NoiseKey,
    pub(super) data: String,
    pub(super) cost: Epsilon,
    pub(super) fingerprint: [u8; 32],
}

/// The job's stored ticket, or else the `fresh` one.
pub(super) fn store(disk: &dyn Disk, fresh: Ticket, is_paid: bool) -> Result<Ticket, Fault> {
    let name = file_name(fresh.id);
    let changed = |cause: &str| Err(Fault::Changed(cause.to_owned()));
    match FORMAT.read::<Ticket>(disk, &name) {
        Ok(Some(stored)) if stored.fingerprint == fresh.fingerprint => {
            disk.touch(&name);
            Ok(stored)
        }
        Ok(Some(_)) if is_paid => changed("its data, its program or the settings have changed"),
        Ok(None) if is_paid => {
            changed("it has finished the job, or its key for it is lost or has expired")
        }
        Err(cause) if is_paid => changed(&cause),
        _ => FORMAT.write(disk, &name, &fresh).map(|()| fresh).map_err(Fault::Broke),
    }
}

/// The jobs whose keys have been left alone for longer than `lifetime`. That of the job `in_hand`
/// starts its lifetime anew.
pub(super) fn expired(disk: &dyn Disk, lifetime: Duration, in_hand: Option<JobId>) -> Vec<String> {
    let in_hand = in_hand.map(file_name);
    in_hand.iter().for_each(|name| disk.touch(name));
    let mut names = disk.list();
    names.retain(|name| {
        Some(name) != in_hand.as_ref() && disk.age(name).is_some_and(|age| age > lifetime)
    });
    names
        .iter()
        .filter_map(|name| Some(name.strip_suffix(SUFFIX)?.to_owned()))
        .filter(|job| is_job_id(job))
        .collect()
}

fn file_name(job: JobId) -> String {
    format!("{job}{SUFFIX}")
}

/// An operator may keep other files in the state folder.
fn is_job_id(text: &str) -> bool {
    text.len() == 32 && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}
