use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use pregion_graph::Shard;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::audit::Lab;
use crate::{Catalog, Error, Job, Master, MasterAction, Outcome, Party, Worker, WorkerAction};

/// The virtual time that passes with each delivery.
const TICK: Duration = Duration::from_micros(1);

type Tap<'a> = Box<dyn FnMut(Party, Party, &mut Bytes) + 'a>;

/// Runs the master and all workers in this process, with no network and a virtual clock.
/// It gives the same bits as a run over QUIC.
pub struct Simulation<'a> {
    master: Master,
    workers: Vec<Worker>,
    in_flight: BTreeMap<(Party, Party), VecDeque<Bytes>>,
    order: ChaCha8Rng,
    tap: Option<Tap<'a>>,
}

impl<'a> Simulation<'a> {
    /// Sets up `job` on one shard for each of its regions, in order.
    pub fn new(job: &Job, shards: Vec<Shard>, catalog: &Catalog) -> Result<Self, Error> {
        if !shards.iter().map(|shard| shard.region).eq(job.regions.ids()) {
            return Err(Error::Refused(
                "the job needs one shard for each region, in order".to_owned(),
            ));
        }
        let job = &Job {
            vertices: shards.iter().map(|shard| shard.ids.len() as u64).sum(),
            ..job.clone()
        };
        let worker = |shard| Worker::new(shard, job.regions.clone(), catalog.clone());
        Ok(Self {
            master: Master::new(job, catalog)?,
            workers: shards.into_iter().map(worker).collect::<Result<_, _>>()?,
            in_flight: BTreeMap::new(),
            order: ChaCha8Rng::seed_from_u64(0),
            tap: None,
        })
    }

    /// Seeds the order in which links deliver their frames.
    pub fn with_delivery_seed(self, seed: u64) -> Self {
        Self { order: ChaCha8Rng::seed_from_u64(seed), ..self }
    }

    /// Shows `tap` the sender, receiver and bytes of every frame as it is sent. It may alter them.
    pub fn with_tap(self, tap: impl FnMut(Party, Party, &mut Bytes) + 'a) -> Self {
        Self { tap: Some(Box::new(tap)), ..self }
    }

    /// Has `lab` record, replay or break the job's releases.
    pub fn with_lab(mut self, lab: &Arc<Lab>) -> Self {
        self.workers.iter_mut().for_each(|worker| worker.lab = Some(Arc::clone(lab)));
        self
    }

    /// Runs the job to its end.
    pub fn run(mut self) -> Result<Outcome, Error> {
        let mut now = Duration::ZERO;
        loop {
            while let Some(action) = self.master.poll() {
                match action {
                    MasterAction::Send(to, frame) => {
                        self.send(Party::Master, Party::Region(to), frame)
                    }
                    MasterAction::Progress(_) => {}
                    MasterAction::Finished(outcome) => return Ok(*outcome),
                }
            }
            now += TICK;
            match self
                .next_delivery()
                .ok_or_else(|| Error::System("the job is stuck".to_owned()))?
            {
                (Party::Region(from), Party::Master, frame) => {
                    self.master.receive(now, from, &frame)?
                }
                (Party::Master, Party::Master, _) => {}
                (from, here @ Party::Region(region), frame) => {
                    self.workers[region.index()].receive(from, frame)?;
                    while let Some(action) = self.workers[region.index()].poll(|| now)? {
                        match action {
                            WorkerAction::Send(to, frame) => self.send(here, to, frame),
                            WorkerAction::SendPayload(to, frame) => {
                                self.send(here, Party::Region(to), frame)
                            }
                            WorkerAction::CountWireBytes | WorkerAction::Finished => {}
                        }
                    }
                }
            }
        }
    }

    fn send(&mut self, from: Party, to: Party, mut frame: Bytes) {
        if let Some(tap) = &mut self.tap {
            tap(from, to, &mut frame);
        }
        self.in_flight.entry((from, to)).or_default().push_back(frame);
    }

    fn next_delivery(&mut self) -> Option<(Party, Party, Bytes)> {
        let choice = self.order.random_range(0..self.in_flight.len().max(1));
        let (&(from, to), frames) = self.in_flight.iter_mut().nth(choice)?;
        let frame = frames.pop_front()?;
        if frames.is_empty() {
            self.in_flight.remove(&(from, to));
        }
        Some((from, to, frame))
    }
}
