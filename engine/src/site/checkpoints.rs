//! A job's state between supersteps, in files named `JOB.SUPERSTEP.checkpoint`.

use pregion_common::codec;

use super::record::RecordFormat;
use super::{Disk, JobKey};

const FORMAT: RecordFormat = RecordFormat { magic: *b"PRGCHECK", version: 1 };
pub(crate) const SUFFIX: &str = ".checkpoint";
/// A peer may be one behind, and the newest that all have may turn out to be damaged.
const CHECKPOINTS_KEPT: usize = 3;

pub(crate) struct Checkpoints<'a> {
    pub(super) disk: &'a dyn Disk,
    pub(super) key: &'a JobKey,
}

impl Checkpoints<'_> {
    /// The supersteps that the region could resume from. Damaged files are removed.
    pub fn intact(&self) -> Vec<u32> {
        let mut supersteps = self.listed();
        supersteps.retain(|&superstep| self.load(superstep, |_| Ok(())));
        supersteps
    }

    pub fn save(
        &self,
        superstep: u32,
        write_state: impl FnOnce(&mut Vec<u8>),
    ) -> Result<(), String> {
        let bytes = FORMAT.encode(|out| {
            codec::write(out, &self.header(superstep));
            write_state(out);
        });
        let name = self.name(superstep);
        let saved = self.disk.write(&name, &bytes);
        saved
            .map_err(|error| format!("cannot write {}: {error}", self.disk.display_path(&name)))?;
        for old in self.listed().into_iter().rev().skip(CHECKPOINTS_KEPT) {
            self.disk.remove(&self.name(old));
        }
        Ok(())
    }

    /// Hands the saved state to `restore`. If it cannot be used, removes it and returns false.
    pub fn load(
        &self,
        superstep: u32,
        restore: impl FnOnce(&[u8]) -> Result<(), codec::Malformed>,
    ) -> bool {
        let name = self.name(superstep);
        let load = || {
            let bytes = self.disk.read(&name).ok().flatten().ok_or("cannot be read")?;
            let mut state = FORMAT.decode(&bytes)?;
            if codec::read(&mut state) != Ok(self.header(superstep)) {
                return Err("belongs to another job");
            }
            restore(state).map_err(|_| "does not fit the job")
        };
        let discard = |cause: &&str| {
            tracing::warn!(
                "{} {cause}; falling back to an earlier one",
                self.disk.display_path(&name)
            );
            self.disk.remove(&name);
        };
        load().inspect_err(discard).is_ok()
    }

    /// Those that the job is about to write again would otherwise push out the ones in use.
    pub fn remove_after(&self, superstep: u32) {
        let later = self.listed().into_iter().filter(|&other| other > superstep);
        later.for_each(|later| self.disk.remove(&self.name(later)));
    }

    /// An abandoned job can still be resumed, from its start.
    pub(super) fn remove_other_jobs(&self) {
        let own = self.key.id.to_string();
        let is_stale = |name: &&String| name.ends_with(SUFFIX) && !name.starts_with(&own);
        self.disk.list().iter().filter(is_stale).for_each(|name| self.disk.remove(name));
    }

    /// Ties a checkpoint to its job, noise key and superstep.
    fn header(&self, superstep: u32) -> ([u8; 32], [u8; 32], u32) {
        (self.key.fingerprint, self.key.noise.id(), superstep)
    }

    fn name(&self, superstep: u32) -> String {
        format!("{}.{superstep}{SUFFIX}", self.key.id)
    }

    fn listed(&self) -> Vec<u32> {
        let prefix = format!("{}.", self.key.id);
        let superstep =
            |name: &String| name.strip_prefix(&prefix)?.strip_suffix(SUFFIX)?.parse().ok();
        let mut supersteps: Vec<_> = self.disk.list().iter().filter_map(superstep).collect();
        supersteps.sort_unstable();
        supersteps
    }
}
