//! What a region has spent of each data set's budget. It is read afresh for every decision.

use std::collections::{BTreeMap, BTreeSet};

use pregion_common::JobId;
use pregion_compute::Epsilon;
use serde::{Deserialize, Serialize};

use super::record::RecordFormat;
use super::{Disk, job_log};

const FILE: &str = "ledger";
const FORMAT: RecordFormat = RecordFormat { magic: *b"PRGLEDGR", version: 1 };
/// Sums are taken in whole steps of ε, so that ten jobs at 0.1 fit a total of 1.
const STEPS_PER_EPSILON: f64 = 1e9;

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Ledger {
    pub debits: Vec<Debit>,
    /// For each data set with a debit, every path that it has been seen at. So renaming a data set,
    /// or moving its file, refunds nothing.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) paths: BTreeMap<String, BTreeSet<String>>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Debit {
    pub job: String,
    pub data: String,
    pub epsilon: Epsilon,
    /// A hash of the ids of all regions' keys, which names the one set of shards and keys that the
    /// debit pays for. It is empty if the debit was recovered from the log or from a copy.
    #[serde(rename = "lineup")]
    pub inputs_hash: String,
    #[serde(skip)]
    pub is_logged: bool,
}

impl Ledger {
    /// A region with a log but no ledger has lost it, and must not start again from nothing.
    pub fn read(disk: &dyn Disk) -> Result<Self, String> {
        let read = FORMAT.read(disk, FILE).and_then(|ledger| match ledger {
            None if job_log::exists(disk) => Err(format!("{} is missing", disk.display_path(FILE))),
            ledger => Ok(ledger.unwrap_or_default()),
        });
        let mut ledger: Self = read.map_err(|cause| {
            format!("{cause}, so the budget left is unknown; restore it from the kit's ledger-copy folder")
        })?;
        ledger.catch_up_with(job_log::debits(disk)?);
        Ok(ledger)
    }

    /// An old copy of the ledger must not refund what was spent since. Those jobs cannot be resumed.
    fn catch_up_with(&mut self, logged: Vec<job_log::Debited>) {
        let mut logged =
            BTreeMap::from_iter(logged.into_iter().map(|debit| (debit.job.clone(), debit)));
        for debit in &mut self.debits {
            debit.is_logged = logged.remove(&debit.job).is_some();
        }
        let lost = |job_log::Debited { job, data, epsilon }| Debit {
            job,
            data,
            epsilon,
            inputs_hash: String::new(),
            is_logged: true,
        };
        self.debits.extend(logged.into_values().map(lost));
    }

    /// Adds what only a `copy` knows of.
    pub(super) fn merge(&mut self, copy: Self) {
        let known = BTreeSet::from_iter(self.debits.iter().map(|debit| debit.job.clone()));
        let lost = copy.debits.into_iter().filter(|debit| !known.contains(&debit.job));
        self.debits.extend(lost.map(|debit| Debit {
            inputs_hash: String::new(),
            is_logged: true,
            ..debit
        }));
        for (data, paths) in copy.paths {
            self.paths.entry(data).or_default().extend(paths);
        }
    }

    pub(super) fn write(&self, disk: &dyn Disk) -> Result<(), String> {
        FORMAT.write(disk, FILE, self)
    }

    pub(super) fn exists(disk: &dyn Disk) -> bool {
        disk.list().iter().any(|name| name == FILE)
    }

    /// Makes sure that there is a sound ledger on the disk.
    pub(super) fn create_if_missing(disk: &dyn Disk) -> Result<(), String> {
        let ledger = Self::read(disk)?;
        if Self::exists(disk) { Ok(()) } else { ledger.write(disk) }
    }

    pub(super) fn debit_for(&self, job: JobId) -> Option<&Debit> {
        let job = job.to_string();
        self.debits.iter().find(|debit| debit.job == job)
    }

    /// What has been spent under each name, leaving out those with nothing.
    pub(super) fn spent_by_name(&self) -> BTreeMap<String, f64> {
        let paid = self.debits.iter().filter(|debit| debit.epsilon != Epsilon::ZERO);
        let names = BTreeSet::from_iter(paid.map(|debit| debit.data.as_str()));
        names.into_iter().map(|name| (name.to_owned(), self.spent(&[name].into()))).collect()
    }

    /// What has been spent under any of these `names`.
    pub(super) fn spent(&self, names: &BTreeSet<&str>) -> f64 {
        self.spent_steps(names) as f64 / STEPS_PER_EPSILON
    }

    pub(super) fn can_pay(&self, names: &BTreeSet<&str>, cost: Epsilon, total: f64) -> bool {
        let allowed = (total * STEPS_PER_EPSILON).round() as u128;
        cost == Epsilon::ZERO || self.spent_steps(names) + steps(cost) <= allowed
    }

    fn spent_steps(&self, names: &BTreeSet<&str>) -> u128 {
        let debits = self.debits.iter().filter(|debit| names.contains(debit.data.as_str()));
        debits.map(|debit| steps(debit.epsilon)).sum()
    }
}

/// Rounded up, but not for the last bit of a float.
fn steps(epsilon: Epsilon) -> u128 {
    (epsilon.get() * STEPS_PER_EPSILON * (1.0 - 2.0 * f64::EPSILON)).ceil() as u128
}
