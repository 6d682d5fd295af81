use std::time::Duration;

use pregion_dc_config::RegionId;
use rand::RngExt;

use super::Simulation;
use super::network::SILENCE;
use crate::{Error, Master, Party};

/// Something that goes wrong in a [`Simulation`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mishap {
    /// A process is killed, and is back after so long. It keeps only what is on its disk.
    Kill(Party, Duration),
    /// A worker is killed after so many more changes to its disk, and is back at once.
    KillAtDisk(RegionId, u32),
    /// Nothing gets through between two parties for so long. After ten seconds their connection ends.
    Partition([Party; 2], Duration),
    /// A worker stays connected, but does nothing ever again.
    Hang(RegionId),
    /// One bit changes in one of a region's checkpoints.
    Corrupt(RegionId),
    /// A region has no room for its next so many checkpoints.
    FillDisk(RegionId, u32),
}

impl Simulation<'_> {
    pub(super) fn suffer(&mut self, mishap: Mishap) -> Result<(), Error> {
        match mishap {
            Mishap::Kill(party, down) => self.kill(party, down)?,
            Mishap::KillAtDisk(region, changes) => {
                self.storage[region.index()].contents().changes_left = Some(changes)
            }
            Mishap::Partition(pair, length) if length < SILENCE => {
                self.network.hold(pair, self.now + length)
            }
            Mishap::Partition(pair, length) => {
                self.network.cut(pair, self.now.saturating_add(length), &mut self.random)
            }
            Mishap::Hang(region) => self.workers[region.index()] = None,
            Mishap::Corrupt(region) => {
                let mut contents = self.storage[region.index()].contents();
                let checkpoints = contents
                    .files
                    .iter_mut()
                    .filter(|(name, _)| name.ends_with(crate::site::CHECKPOINT_SUFFIX));
                if let Some((_, bytes)) =
                    checkpoints.rev().take(self.random.random_range(1..3)).last()
                {
                    let at = self.random.random_range(0..bytes.len());
                    bytes[at] ^= 1 << self.random.random_range(0..8);
                }
            }
            Mishap::FillDisk(region, checkpoints) => {
                self.storage[region.index()].contents().full_for = checkpoints
            }
        }
        Ok(())
    }

    pub(super) fn kill(&mut self, party: Party, down: Duration) -> Result<(), Error> {
        let back = self.now.saturating_add(down);
        for other in super::parties(&self.job.regions) {
            self.network.cut([party, other], back, &mut self.random);
            self.network.discard(other, party);
        }
        match party {
            Party::Master => {
                self.supervision.master = self.supervision.master.successor();
                self.master = Master::new(&self.job, &self.catalog, self.supervision, back)?;
            }
            Party::Region(region) => {
                self.storage[region.index()].contents().is_killed = false;
                self.workers[region.index()] = Some(self.worker(region));
            }
        }
        Ok(())
    }
}
