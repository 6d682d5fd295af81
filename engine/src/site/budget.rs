//! A data set's budget. It belongs to the data, and not to the name that a site file gives it.
//!
//! Files are told apart by where they are, never by what they hold. Otherwise a refusal would show
//! whether two data sets differ in an edge.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use pregion_compute::Epsilon;
use pregion_dc_config::Policy;
use pregion_tables::{path_on_disk, quoted};

use super::Ledger;

pub(super) struct Budget<'a> {
    ledger: &'a Ledger,
    data: &'a str,
    /// Every name that the data has, or had when it was debited.
    names: BTreeSet<&'a str>,
    /// The least that any of its names allows.
    pub total: f64,
}

impl<'a> Budget<'a> {
    pub fn of(data: &'a str, policy: &'a Policy, ledger: &'a Ledger) -> Self {
        let paths_of = |name: &str| {
            let earlier = ledger.paths.get(name).into_iter().flatten().map(PathBuf::from);
            Vec::from_iter(earlier.chain(policy.files.get(name).map(|path| resolved(path))))
        };
        let mut others = BTreeSet::from_iter(policy.files.keys().chain(ledger.paths.keys()));
        let mut names = BTreeSet::from([data]);
        let mut paths = paths_of(data);
        while let Some(&alias) = others.iter().find(|other| any_overlap(&paths, &paths_of(other))) {
            others.remove(alias);
            names.insert(alias);
            paths.extend(paths_of(alias));
        }
        let totals = names.iter().filter_map(|&name| Some(policy.data.get(name)?.total_epsilon));
        let total = totals.reduce(f64::min).unwrap_or(0.0);
        Self { ledger, data, names, total }
    }

    pub fn spent(&self) -> f64 {
        self.ledger.spent(&self.names)
    }

    pub fn check(&self, cost: Epsilon) -> Result<(), String> {
        if self.ledger.can_pay(&self.names, cost, self.total) {
            return Ok(());
        }
        let data = quoted(self.data);
        let spent = self.spent();
        let total = self.total;
        let mut cause = format!(
            "ε = {cost} is past the remaining budget of {data}: {spent} of {total} is spent"
        );
        let aliases =
            Vec::from_iter(self.names.iter().filter(|&&name| name != self.data).map(quoted));
        if !aliases.is_empty() {
            cause +=
                &format!(", and it shares its file and so its budget with {}", aliases.join(", "));
        }
        Err(cause)
    }
}

/// Has the ledger remember where each data set with a debit is now.
pub(super) fn record_paths(ledger: &mut Ledger, policy: &Policy) {
    for data in ledger.spent_by_name().into_keys() {
        if let Some(path) = policy.files.get(&data) {
            let path = resolved(path).to_string_lossy().into_owned();
            ledger.paths.entry(data).or_default().insert(path);
        }
    }
}

/// All members or sheets of a file count as that file, since one of them can have many names.
fn resolved(path: &Path) -> PathBuf {
    let path = path_on_disk(path);
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
}

/// A folder overlaps each of its part files.
fn any_overlap(these: &[PathBuf], those: &[PathBuf]) -> bool {
    let overlap = |a: &Path, b: &Path| a.starts_with(b) || b.starts_with(a) || are_hard_links(a, b);
    these.iter().any(|this| those.iter().any(|that| overlap(this, that)))
}

#[cfg(unix)]
fn are_hard_links(one: &Path, other: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let inode = |path: &Path| path.metadata().ok().map(|file| (file.dev(), file.ino()));
    inode(one).is_some_and(|one| Some(one) == inode(other))
}

#[cfg(not(unix))]
fn are_hard_links(_: &Path, _: &Path) -> bool {
    false
}
