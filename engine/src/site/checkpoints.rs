//! A job's state between supersteps, in files named `JOB.SUPERSTEP.checkpoint`.

use super::sealed::Format;
use super::{Disk, Ticket};
use crate::codec;

const FORMAT: Format = Format { magic: *b"PRGCHECK", version: 1 };
pub(crate) const SUFFIX: &str = ".checkpoint";
/// A peer may be one behind, and the newest that all have may turn out to be damaged.
const KEPT: usize = 3;

pub(crate) struct Checkpoints<'a> {
    pub(super) disk: &'a dyn Disk,
    pub(super) ticket: &'a Ticket,
}

impl Checkpoints<'_> {
    /// The supersteps that the region could go on from. Damaged files are removed.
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
        let bytes = FORMAT.seal(|out| {
            codec::write(out, &self.heading(superstep));
            write_state(out);
        });
        let name = self.name(superstep);
        let saved = self.disk.write(&name, &bytes);
        saved.map_err(|error| format!("cannot write {}: {error}", self.disk.locate(&name)))?;
        self.listed()
            .into_iter()
            .rev()
            .skip(KEPT)
            .for_each(|old| self.disk.remove(&self.name(old)));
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
            let mut state = FORMAT.open(&bytes)?;
            if codec::read(&mut state) != Ok(self.heading(superstep)) {
                return Err("belongs to another job");
            }
            restore(state).map_err(|_| "does not fit the job")
        };
        let discard = |cause: &&str| {
            tracing::warn!("{} {cause}; falling back to an earlier one", self.disk.locate(&name));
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
        let own = self.ticket.id.to_string();
        let is_stale = |name: &&String| name.ends_with(SUFFIX) && !name.starts_with(&own);
        self.disk.list().iter().filter(is_stale).for_each(|name| self.disk.remove(name));
    }

    fn heading(&self, superstep: u32) -> ([u8; 32], [u8; 32], u32) {
        (self.ticket.fingerprint, self.ticket.noise.stamp(), superstep)
    }

    fn name(&self, superstep: u32) -> String {
        format!("{}.{superstep}{SUFFIX}", self.ticket.id)
    }

    fn listed(&self) -> Vec<u32> {
        let prefix = format!("{}.", self.ticket.id);
        let superstep =
            |name: &String| name.strip_prefix(&prefix)?.strip_suffix(SUFFIX)?.parse().ok();
        let mut supersteps: Vec<_> = self.disk.list().iter().filter_map(superstep).collect();
        supersteps.sort_unstable();
        supersteps
    }
}
