//! What can be found out about a host quickly. A worker tells this to a master that asks.

use std::path::Path;
use std::time::SystemTime;

use pregion_dc_config::{SiteConfig, Source};
use pregion_engine::Site;
use pregion_tables::quoted;
use serde::{Deserialize, Serialize};

use super::keys::DAY;
use crate::output::text;

const LEAST_DAYS: u64 = 14;
const LEAST_FREE_BYTES: u64 = 100_000_000;
pub(super) const RENEW: &str = "run `pregion cluster request` in the kit, have the authority run `pregion cluster \
                                sign`, and put the result in the kit as certificate.pem";

/// The outcome of one check.
#[derive(Serialize, Deserialize)]
pub(super) struct Finding {
    pub text: String,
    /// What to do, if the check failed.
    pub fix: Option<String>,
}

impl Finding {
    pub fn passed(text: impl ToString) -> Self {
        Self { text: text.to_string(), fix: None }
    }

    pub fn failed(text: impl ToString, fix: impl ToString) -> Self {
        Self { text: text.to_string(), fix: Some(fix.to_string()) }
    }

    pub fn of(passes: bool, text: impl ToString, fix: impl ToString) -> Self {
        if passes { Self::passed(text) } else { Self::failed(text, fix) }
    }
}

pub(super) fn of_host(site: &SiteConfig, expiry: SystemTime) -> Vec<Finding> {
    [certificate(expiry)].into_iter().chain(of_disk(site)).collect()
}

pub(super) fn certificate(expiry: SystemTime) -> Finding {
    let days =
        expiry.duration_since(SystemTime::now()).map_or(0, |left| left.as_secs() / DAY.as_secs());
    Finding::of(days >= LEAST_DAYS, format!("the certificate lasts {days} more day(s)"), RENEW)
}

pub(super) fn of_disk(site: &SiteConfig) -> Vec<Finding> {
    let mut findings = Vec::new();
    let mut largest = 0;
    for (name, set) in &site.data {
        let (Source::Shard(path) | Source::Edges { graph: path, .. } | Source::Private(path)) =
            &set.source;
        match std::fs::File::open(path).and_then(|file| file.metadata()) {
            Ok(file) => largest = file.len().max(largest),
            Err(error) => findings.push(Finding::failed(
                format!("cannot read {} for {}: {error}", path.display(), quoted(name)),
                "copy the file there, or correct its path in site.toml",
            )),
        }
    }
    // Three checkpoints are kept while a fourth is written. The data's size stands in for theirs.
    findings.push(room(&site.state, LEAST_FREE_BYTES + 4 * largest));
    for (name, terms) in &site.policy.data {
        findings.push(match Site::spent(&site.state, name) {
            Ok(spent) => Finding::passed(format!(
                "{} has spent ε = {spent} of {}",
                quoted(name),
                terms.total_epsilon
            )),
            Err(error) => Finding::failed(
                error,
                "put back any copy of the ledger; later debits are taken from jobs.log",
            ),
        });
    }
    findings
}

fn room(state: &Path, needed: u64) -> Finding {
    let folder = state.ancestors().find(|folder| folder.exists()).unwrap_or(Path::new("."));
    let fix = "make room or give the worker's user access, or point `state` in site.toml elsewhere and add that to the unit's ReadWritePaths";
    match tempfile::tempfile_in(folder).and_then(|_| fs4::available_space(folder)) {
        Ok(free) if free >= needed => {
            Finding::passed(format!("{} is free for {}", text::bytes(free), state.display()))
        }
        Ok(free) => {
            let [free, needed] = [free, needed].map(text::bytes);
            Finding::failed(
                format!("only {free} is free for {}, which may need {needed}", state.display()),
                fix,
            )
        }
        Err(error) => {
            Finding::failed(format!("cannot write to {}: {error}", folder.display()), fix)
        }
    }
}
