//! What can be found out about a host quickly. A worker tells this to a master that asks.

use std::path::Path;
use std::time::SystemTime;

use pregion_dc_config::{Regions, SiteConfig};
use pregion_engine::{Error, Site};
use pregion_tables::{path_on_disk, quoted};
use serde::{Deserialize, Serialize};

use super::keys::DAY;
use crate::output::text;

const MIN_DAYS: u64 = 14;
const MIN_FREE_BYTES: u64 = 100_000_000;
pub(super) const RENEW: &str = "run `pregion cluster request` in the kit, have the authority run `pregion cluster \
                                sign`, and put the result in the kit as certificate.pem";

/// The outcome of one check.
#[derive(Serialize, Deserialize)]
pub(crate) struct Finding {
    pub text: String,
    /// What to do, if the check failed.
    pub fix: Option<String>,
    /// Whether it is no fault, but a limit of the guarantee that the operator should know of.
    #[serde(default)]
    pub is_note: bool,
}

impl Finding {
    pub fn passed(text: impl ToString) -> Self {
        Self { text: text.to_string(), fix: None, is_note: false }
    }

    pub fn note(text: impl ToString) -> Self {
        Self { is_note: true, ..Self::passed(text) }
    }

    pub fn failed(text: impl ToString, fix: impl ToString) -> Self {
        Self { fix: Some(fix.to_string()), ..Self::passed(text) }
    }

    pub fn of(passes: bool, text: impl ToString, fix: impl ToString) -> Self {
        if passes { Self::passed(text) } else { Self::failed(text, fix) }
    }
}

pub(super) fn of_host(site: &SiteConfig, regions: &Regions, expiry: SystemTime) -> Vec<Finding> {
    [certificate(expiry)].into_iter().chain(of_disk(site)).chain(of_policy(site, regions)).collect()
}

pub(super) fn of_policy(site: &SiteConfig, regions: &Regions) -> Vec<Finding> {
    let mut findings = Vec::new();
    let allows_exact = site.policy.pipelines.iter().any(|name| name == "exact");
    if regions.count() > 1 && !regions.has_downward_links() && !allows_exact {
        findings.push(Finding::failed(
            "with one level nothing is protected, so private jobs are refused",
            "give the regions levels and run `pregion cluster init` again, or add \"exact\" to \
             `pipelines` in site.toml to do without protection",
        ));
    }
    findings.push(match site.policy.allow_collection {
        true => Finding::note(
            "a master may collect exact results, and can read this region's edges from them at no \
             cost in ε; `allow_collection = false` in site.toml refuses that",
        ),
        false => Finding::passed("results may not be collected"),
    });
    findings
}

pub(super) fn certificate(expiry: SystemTime) -> Finding {
    let days =
        expiry.duration_since(SystemTime::now()).map_or(0, |left| left.as_secs() / DAY.as_secs());
    Finding::of(days >= MIN_DAYS, format!("the certificate lasts {days} more day(s)"), RENEW)
}

pub(super) fn of_disk(site: &SiteConfig) -> Vec<Finding> {
    let mut findings = Vec::new();
    let mut largest = 0;
    for (name, set) in &site.data {
        let path = set.source.path();
        match std::fs::File::open(path_on_disk(path)).and_then(|file| file.metadata()) {
            Ok(file) => largest = file.len().max(largest),
            Err(error) => findings.push(Finding::failed(
                format!("cannot read {} for {}: {error}", path.display(), quoted(name)),
                "copy the file there, or correct its path in site.toml",
            )),
        }
    }
    // Three checkpoints are kept while a fourth is written. The data's size stands in for theirs.
    findings.push(free_space(&site.state, MIN_FREE_BYTES + 4 * largest));
    let copy = &site.policy.ledger_copy;
    if let Err(error) = tempfile::tempfile_in(nearest_folder(copy)) {
        findings.push(Finding::failed(
            format!("cannot keep a copy of the ledger in {}: {error}", copy.display()),
            "give the worker's user access to that folder, and add it to the unit's ReadWritePaths",
        ));
    }
    findings.extend(site.policy.data.keys().map(|name| budget(site, name)));
    findings
}

fn budget(site: &SiteConfig, name: &str) -> Finding {
    match Site::budget(&site.policy, &site.state, name) {
        Ok((spent, total)) => {
            Finding::passed(format!("{} has spent ε = {spent} of {total}", quoted(name)))
        }
        Err(error @ Error::Refused(_)) => Finding::failed(error, "do either, and start the worker"),
        Err(error) => Finding::failed(
            error,
            "put back any copy of the ledger; later debits are taken from jobs.log",
        ),
    }
}

fn nearest_folder(path: &Path) -> &Path {
    path.ancestors().find(|folder| folder.exists()).unwrap_or(Path::new("."))
}

fn free_space(state: &Path, needed: u64) -> Finding {
    let folder = nearest_folder(state);
    let fix = "make room or give the worker's user access; or stop the worker, move the whole state \
               folder, point `state` in site.toml to it, and add it to the unit's ReadWritePaths";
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
