//! What each kind of fault does to a simulation.

use std::time::Duration;

use pregion_common::Error;
use pregion_dc_config::RegionId;
use pregion_transport::Party;
use rand::RngExt;

use super::network::IDLE_TIMEOUT;
use super::{Fault, Simulation, parties};
use crate::protocol::Master;
use crate::site::CHECKPOINT_SUFFIX;

impl Simulation<'_> {
    pub(super) fn inject(&mut self, fault: Fault) -> Result<(), Error> {
        match fault {
            Fault::Kill(party, downtime) => self.kill(party, downtime)?,
            Fault::KillAtDisk(region, changes) => {
                self.storage[region.index()].contents().changes_left = Some(changes);
            }
            Fault::Partition(pair, length) if length < IDLE_TIMEOUT => {
                self.network.delay(pair, self.now + length);
            }
            Fault::Partition(pair, length) => {
                self.network.disconnect(pair, self.now.saturating_add(length), &mut self.random);
            }
            Fault::Hang(region) => self.workers[region.index()] = None,
            Fault::Corrupt(region) => self.corrupt_checkpoint(region),
            Fault::FillDisk(region, checkpoints) => {
                self.storage[region.index()].contents().full_for = checkpoints;
            }
        }
        Ok(())
    }

    pub(super) fn kill(&mut self, party: Party, downtime: Duration) -> Result<(), Error> {
        let back_at = self.now.saturating_add(downtime);
        for other in parties(&self.job.regions) {
            self.network.disconnect([party, other], back_at, &mut self.random);
            self.network.discard(other, party);
        }
        match party {
            Party::Master => {
                self.supervision.master = self.supervision.master.successor();
                self.master = Master::new(&self.job, &self.catalog, self.supervision, back_at)?;
            }
            Party::Region(region) => {
                self.storage[region.index()].contents().is_killed = false;
                self.workers[region.index()] = Some(self.new_worker(region));
            }
        }
        Ok(())
    }

    /// Flips a bit in one of the last two checkpoints, by name.
    fn corrupt_checkpoint(&mut self, region: RegionId) {
        let mut contents = self.storage[region.index()].contents();
        let files = contents.files.iter_mut();
        let checkpoints = files.filter(|(name, _)| name.ends_with(CHECKPOINT_SUFFIX));
        if let Some((_, bytes)) = checkpoints.rev().take(self.random.random_range(1..3)).last() {
            let position = self.random.random_range(0..bytes.len());
            bytes[position] ^= 1 << self.random.random_range(0..8);
        }
    }
}
