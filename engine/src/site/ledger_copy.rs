//! The kit's copy of the ledger. It outlasts a state folder that is lost, moved or put back.

use std::collections::BTreeMap;

use pregion_dc_config::Policy;
use pregion_tables::quoted;

use super::disk::Folder;
use super::{Disk, Ledger, LogEvent, job_log};

/// Where the records are, beside the copy, unless the site file says otherwise.
const DEFAULT_STATE: &str = "state";

/// The ledger in the `state` folder, with whatever else the kit's copy knows of.
pub(super) fn read_merged(state: &dyn Disk, policy: &Policy) -> Result<Ledger, String> {
    let mut ledger = Ledger::read(state)?;
    // A damaged copy is replaced by the next write.
    ledger.merge(read(policy).unwrap_or_default());
    Ok(ledger)
}

/// The ledger itself is safe by now, so a kit that cannot be written to is no reason to stop.
pub(super) fn update(ledger: &Ledger, policy: &Policy) {
    if let Err(cause) = lock(policy).and_then(|copy| ledger.write(&copy)) {
        tracing::warn!(
            "{cause}; without that copy, losing the state folder would reset the budget"
        );
    }
}

/// Refuses a `state` folder with no records, if the kit has spent anything.
pub(super) fn check_not_forgotten(state: &dyn Disk, policy: &Policy) -> Result<(), String> {
    if has_records(state) {
        return Ok(());
    }
    let spending = match read(policy).map(|ledger| ledger.spent_by_name()) {
        Ok(spent) if spent.is_empty() => return Ok(()),
        Ok(spent) => {
            let amounts =
                spent.iter().map(|(data, spent)| format!("ε = {spent} of {}", quoted(data)));
            Vec::from_iter(amounts).join(" and ")
        }
        Err(_) => "an unknown amount".to_owned(),
    };
    Err(format!(
        "{} is missing, but this kit has spent {spending}. Move the earlier state folder's files \
         there, or run `pregion cluster reset-budget` to forget what was spent",
        state.display_path("ledger")
    ))
}

/// Starts an empty ledger in a `state` folder with no records, and returns what is forgotten.
pub(super) fn reset(state: &dyn Disk, policy: &Policy) -> Result<BTreeMap<String, f64>, String> {
    if has_records(state) {
        let (ledger, advice) =
            (state.display_path("ledger"), "to allow more, raise `total_epsilon`");
        return Err(format!(
            "only an empty state folder can be reset, and that of {ledger} has records; {advice}"
        ));
    }
    let forgotten = read(policy).unwrap_or_default().spent_by_name();
    let copy = lock(policy)?;
    Ledger::create_if_missing(state)?;
    job_log::record_for_site(
        state,
        &LogEvent::BudgetReset { forgotten: &forgotten },
        &BTreeMap::new(),
    )?;
    Ledger::default().write(&copy).map(|()| forgotten)
}

fn has_records(state: &dyn Disk) -> bool {
    Ledger::exists(state) || job_log::exists(state)
}

fn read(policy: &Policy) -> Result<Ledger, String> {
    let copy = Folder::unlocked(&policy.ledger_copy);
    if Ledger::exists(&copy) {
        return Ledger::read(&copy);
    }
    // A kit that was last used by an earlier release has no copy yet.
    Ledger::read(&Folder::unlocked(&policy.ledger_copy.with_file_name(DEFAULT_STATE)))
}

fn lock(policy: &Policy) -> Result<Folder, String> {
    let path = &policy.ledger_copy;
    Folder::lock(path, true).map_err(|error| format!("cannot use {}: {error}", path.display()))
}
