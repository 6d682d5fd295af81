//! A whole cluster in one process, on a virtual clock, with any faults that a test asks for.

mod cluster;
mod fault;
mod injection;
mod network;
mod storage;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use pregion_common::Error;
use pregion_compute::{AuditHooks, Catalog, Epsilon, Job};
use pregion_dc_config::{RegionId, Regions};
use pregion_graph::Shard;
use pregion_transport::Party;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

pub use self::fault::Fault;
use self::network::Network;
use self::storage::Storage;
use crate::failure::as_first_released;
use crate::outcome::Outcome;
use crate::protocol::{
    CheckpointInterval, Host, Master, MasterAction, Supervision, Worker, WorkerAction,
};
use crate::site::{Ledger, Site};

/// The virtual time that passes with each delivery.
const TICK: Duration = Duration::from_micros(1);

type Tap<'a> = Box<dyn FnMut(Party, Party, &mut Bytes) + 'a>;

/// Runs the master and all workers in this process, with no network and a virtual clock.
/// It gives the same bits as a run over QUIC.
pub struct Simulation<'a> {
    job: Job,
    catalog: Catalog,
    supervision: Supervision,
    master: Master,
    /// `None` for one that hangs.
    workers: Vec<Option<Worker>>,
    storage: Vec<Storage>,
    network: Network,
    now: Duration,
    moment: u32,
    /// Those still to come, with the next last.
    faults: Vec<(u32, Fault)>,
    random: ChaCha8Rng,
    tap: Option<Tap<'a>>,
    hooks: Option<Arc<AuditHooks>>,
}

impl<'a> Simulation<'a> {
    /// Sets up `job` on one shard for each of its regions, in order.
    pub fn new(job: &Job, shards: Vec<Shard>, catalog: &Catalog) -> Result<Self, Error> {
        if !shards.iter().map(|shard| shard.region).eq(job.regions.ids()) {
            return Err(Error::Refused(
                "the job needs one shard for each region, in order".to_owned(),
            ));
        }
        Ok(Self {
            job: job.clone(),
            catalog: catalog.clone(),
            supervision: Supervision::default(),
            master: Master::new(job, catalog, Supervision::default(), Duration::ZERO)?,
            workers: Vec::new(),
            storage: shards.into_iter().map(Storage::new).collect(),
            network: Network::new(&parties(&job.regions)),
            now: Duration::ZERO,
            moment: 0,
            faults: Vec::new(),
            random: ChaCha8Rng::seed_from_u64(0),
            tap: None,
            hooks: None,
        })
    }

    /// Seeds the order in which links deliver their frames, and what a fault destroys.
    pub fn with_delivery_seed(mut self, seed: u64) -> Self {
        self.random = ChaCha8Rng::seed_from_u64(seed);
        self
    }

    /// Shows `tap` the sender, receiver and bytes of every frame as it is sent. It may alter them.
    pub fn with_tap(mut self, tap: impl FnMut(Party, Party, &mut Bytes) + 'a) -> Self {
        self.tap = Some(Box::new(tap));
        self
    }

    /// Has `hooks` record, replay or break the job's releases.
    pub fn with_hooks(mut self, hooks: &Arc<AuditHooks>) -> Self {
        self.hooks = Some(Arc::clone(hooks));
        self
    }

    /// Takes `checkpoints`, and injects each fault at its [moment](Self::moment).
    pub fn with_faults(
        mut self,
        checkpoints: CheckpointInterval,
        faults: &[(u32, Fault)],
    ) -> Result<Self, Error> {
        self.supervision.checkpoints = checkpoints;
        self.master = Master::new(&self.job, &self.catalog, self.supervision, self.now)?;
        self.faults = faults.to_vec();
        self.faults.sort_by_key(|&(moment, _)| std::cmp::Reverse(moment));
        self.storage.iter().for_each(|storage| storage.contents().keeps_shard = true);
        Ok(self)
    }

    /// How many events and actions there have been so far. Faults are timed by this count.
    pub fn moment(&self) -> u32 {
        self.moment
    }

    /// The files in a region's state folder, by name.
    pub fn files(&self, region: RegionId) -> BTreeMap<String, Vec<u8>> {
        self.storage[region.index()].contents().files.clone()
    }

    /// Replaces them, so that the job resumes from what an earlier run left.
    pub fn set_files(&mut self, region: RegionId, files: BTreeMap<String, Vec<u8>>) {
        self.storage[region.index()].contents().files = files;
    }

    /// What a region's ledger has been debited.
    pub fn debits(&self, region: RegionId) -> Result<Vec<Epsilon>, Error> {
        let ledger = Ledger::read(&self.storage[region.index()]).map_err(Error::System)?;
        Ok(ledger.debits.iter().map(|debit| debit.epsilon).collect())
    }

    /// Runs the job to its end.
    pub fn run(&mut self) -> Result<Outcome, Error> {
        self.run_until(|_| {}, || false).map_err(as_first_released)
    }

    /// As [`Simulation::run`], with `progress` and `is_cancelled` as in
    /// [`run_master_until`](crate::driver::run_master_until).
    pub fn run_until(
        &mut self,
        mut progress: impl FnMut(u32),
        is_cancelled: impl Fn() -> bool,
    ) -> Result<Outcome, Error> {
        self.workers = self.job.regions.ids().map(|region| Some(self.new_worker(region))).collect();
        loop {
            while let Some(action) = self.master.poll(self.now)? {
                match action {
                    MasterAction::Send(to, frame) => {
                        self.send(Party::Master, Party::Region(to), frame)
                    }
                    MasterAction::Finished(outcome) => {
                        self.workers.clear();
                        return Ok(*outcome);
                    }
                    MasterAction::Progress(supersteps) => progress(supersteps),
                    MasterAction::Interrupted(_) => {}
                }
                self.next_moment()?;
            }
            if is_cancelled() {
                return Err(Error::Cancelled);
            }
            self.now += TICK;
            self.deliver_or_wait()?;
            self.next_moment()?;
        }
    }

    /// Delivers one event. If there is none, the clock jumps to when something next happens.
    fn deliver_or_wait(&mut self) -> Result<(), Error> {
        match self.network.deliver(self.now, &mut self.random) {
            Some((Party::Region(from), Party::Master, event)) => {
                self.master.handle(self.now, from, event)
            }
            Some((from, Party::Region(region), event)) => {
                if let Some(worker) = &mut self.workers[region.index()] {
                    worker.receive(&Clock(self.now), from, event);
                }
                self.run_worker(region)
            }
            _ => {
                let mut next = self.master.deadline().min(self.network.next_change());
                for worker in self.workers.iter().flatten() {
                    next = next.min(worker.deadline());
                }
                self.now = self.now.max(next);
                self.job.regions.ids().try_for_each(|region| self.run_worker(region))
            }
        }
    }

    fn new_worker(&self, region: RegionId) -> Worker {
        let storage = || Box::new(self.storage[region.index()].clone());
        let site =
            Site::on_disk(&self.job.regions, region, self.catalog.clone(), storage(), storage());
        Worker::new(site).with_hooks(self.hooks.clone())
    }

    fn run_worker(&mut self, region: RegionId) -> Result<(), Error> {
        let here = Party::Region(region);
        loop {
            let action = self.workers[region.index()]
                .as_mut()
                .and_then(|worker| worker.poll(&Clock(self.now)));
            if self.storage[region.index()].contents().is_killed {
                return self.kill(here, TICK);
            }
            match action {
                None => return Ok(()),
                Some(WorkerAction::Send(to, frame)) => self.send(here, to, frame),
                Some(WorkerAction::SendPayload(to, _, frame)) => {
                    self.send(here, Party::Region(to), frame)
                }
                Some(WorkerAction::Disconnect(party)) => {
                    self.network.disconnect([here, party], self.now + TICK, &mut self.random);
                    self.network.discard(party, here);
                }
            }
            self.next_moment()?;
        }
    }

    fn send(&mut self, from: Party, to: Party, mut frame: Bytes) {
        if let Some(tap) = &mut self.tap {
            tap(from, to, &mut frame);
        }
        self.network.send(from, to, frame);
    }

    fn next_moment(&mut self) -> Result<(), Error> {
        self.moment = self.moment.saturating_add(1);
        while let Some((_, fault)) = self.faults.pop_if(|(moment, _)| *moment <= self.moment) {
            self.inject(fault)?;
        }
        Ok(())
    }
}

fn parties(regions: &Regions) -> Vec<Party> {
    std::iter::once(Party::Master).chain(regions.ids().map(Party::Region)).collect()
}

struct Clock(Duration);

impl Host for Clock {
    fn now(&self) -> Duration {
        self.0
    }

    fn wire_bytes(&self, _: Party) -> u64 {
        0
    }
}
