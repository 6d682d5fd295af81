use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use pregion_dc_config::{RegionId, Regions};
use pregion_graph::Shard;
use tracing::{debug_span, info_span};

use super::Party;
use super::frames::{Account, Exchange, OUT_OF_TURN, Order, Status};
use crate::audit::Lab;
use crate::codec::{self, Malformed};
use crate::compute::{Compute, Setting};
use crate::privacy::NoiseKey;
use crate::{Catalog, Ending, Error, Job, LinkUse, StepTime};

/// A peer cannot get further ahead than one superstep, since it needs this region's frames.
const MOST_FRAMES_AHEAD: usize = 2;
const MOST_TIMED_SUPERSTEPS: usize = 1000;

/// Carries out one job on one region's shard.
///
/// [`receive`](Self::receive) only takes note of a frame. The work happens in
/// [`poll`](Self::poll), a piece at a time, so that each frame can leave as soon as it is ready.
pub struct Worker {
    catalog: Catalog,
    regions: Regions,
    region: RegionId,
    peers: Vec<Peer>,
    /// How many of them it exchanges frames with: all, or none if the job is isolated.
    exchanges: usize,
    /// The shard until the job comes, and then the job's compute.
    shard: Option<Shard>,
    compute: Option<Box<dyn Compute>>,
    phase: Phase,
    superstep: u32,
    supersteps: u32,
    granted: Option<u32>,
    clock: Stopwatch,
    actions: VecDeque<WorkerAction>,
    pub(crate) lab: Option<Arc<Lab>>,
}

/// What a worker wants done.
#[derive(Debug)]
#[non_exhaustive]
pub enum WorkerAction {
    /// Deliver a frame that belongs to no superstep.
    Send(Party, Bytes),
    /// Deliver a superstep's frame to a peer.
    SendPayload(RegionId, Bytes),
    /// Call [`Worker::count_wire_bytes`] before polling again.
    CountWireBytes,
    /// The results are sent, and there is nothing more to do.
    Finished,
}

struct Peer {
    inbox: VecDeque<Bytes>,
    link: LinkUse,
}

enum Phase {
    AwaitingJob,
    Preparing(Box<Job>),
    /// Holds the next peer to deal with, as `Sending` and `Receiving` do.
    ComparingPlans(usize),
    AwaitingGrant,
    Beginning,
    Sending(usize),
    Receiving(usize),
    AwaitingCollect,
    Reporting,
    Finished,
}

impl Worker {
    /// A worker for `shard`, which will take only a job among these `regions`.
    pub fn new(shard: Shard, regions: Regions, catalog: Catalog) -> Result<Self, Error> {
        let from = shard.region;
        let peers = shard.borders.iter().map(|border| border.peer);
        if from.index() >= regions.count() || !peers.clone().eq(regions.peers(from)) {
            return Err(Error::Refused("the shard was cut for other regions".to_owned()));
        }
        Ok(Self {
            catalog,
            regions,
            region: from,
            peers: peers
                .map(|to| Peer { inbox: VecDeque::new(), link: LinkUse::idle(from, to) })
                .collect(),
            exchanges: shard.borders.len(),
            shard: Some(shard),
            compute: None,
            phase: Phase::AwaitingJob,
            superstep: 0,
            supersteps: 0,
            granted: None,
            clock: Stopwatch::default(),
            actions: VecDeque::new(),
            lab: None,
        })
    }

    /// Takes note of a frame. An error ends the job.
    pub fn receive(&mut self, from: Party, frame: Bytes) -> Result<(), Error> {
        let noted = match from {
            Party::Master => codec::read(&mut &frame[..]).and_then(|order| self.obey(order)),
            Party::Region(region) => (self.peers.iter_mut())
                .find(|peer| peer.link.to == region && peer.inbox.len() < MOST_FRAMES_AHEAD)
                .map(|peer| peer.inbox.push_back(frame))
                .ok_or(OUT_OF_TURN),
        };
        noted.map_err(|cause| from.blame(&self.regions, cause))
    }

    /// Works until there is something to do, or nothing to work on. `now` is read between pieces
    /// of work. An error ends the job.
    pub fn poll(&mut self, now: impl Fn() -> Duration) -> Result<Option<WorkerAction>, Error> {
        while self.actions.is_empty() {
            let (superstep, began) = (self.superstep, now());
            let is_timed =
                matches!(self.phase, Phase::Beginning | Phase::Sending(_) | Phase::Receiving(_));
            if !self.advance()? {
                break;
            }
            if is_timed && superstep < self.supersteps {
                self.clock.record(superstep, began, now());
            }
        }
        Ok(self.actions.pop_front())
    }

    /// Tells the worker how many bytes the transport has sent to each peer so far.
    pub fn count_wire_bytes(&mut self, sent_to: impl Fn(RegionId) -> u64) {
        for Peer { link, .. } in &mut self.peers {
            match self.phase {
                Phase::Reporting => {
                    link.wire_bytes = sent_to(link.to).saturating_sub(link.setup_bytes)
                }
                _ => link.setup_bytes = sent_to(link.to),
            }
        }
    }

    /// The frame that tells the master why this worker gives up. Peers are told nothing.
    pub fn failure_frame(error: &Error) -> Bytes {
        codec::to_vec(&Status::Failed(error.to_string())).into()
    }

    fn obey(&mut self, order: Order) -> Result<(), Malformed> {
        match (&self.phase, order) {
            (Phase::AwaitingJob, Order::Job(job)) => self.phase = Phase::Preparing(job),
            (Phase::AwaitingCollect, Order::Collect) => {
                self.actions.push_back(WorkerAction::CountWireBytes);
                self.phase = Phase::Reporting;
            }
            (_, Order::Grant(below)) if self.compute.is_some() => self.granted = Some(below),
            _ => return Err(OUT_OF_TURN),
        }
        Ok(())
    }

    /// Does one piece of work, and says whether there was any.
    fn advance(&mut self) -> Result<bool, Error> {
        if let Phase::Preparing(job) = &self.phase {
            return self.prepare(Job::clone(job)).map(|()| true);
        }
        let Some(compute) = &mut self.compute else { return Ok(false) };
        let (superstep, peers) = (self.superstep, self.exchanges);
        let blame = |peer: &Peer, cause| Party::Region(peer.link.to).blame(&self.regions, cause);
        self.phase = match self.phase {
            Phase::ComparingPlans(at) if at < peers => {
                let peer = &mut self.peers[at];
                let Some(frame) = peer.inbox.pop_front() else { return Ok(false) };
                match codec::read(&mut &frame[..]).map_err(|cause| blame(peer, cause))? {
                    Exchange::Plans(digest) if digest == compute.plan_digest(at) => {}
                    Exchange::Plans(_) => {
                        let name = |region: RegionId| self.regions[region].name.clone();
                        return Err(Error::Disagreement(name(self.region), name(peer.link.to)));
                    }
                    Exchange::Step(_) => return Err(blame(peer, OUT_OF_TURN)),
                }
                Phase::ComparingPlans(at + 1)
            }
            Phase::ComparingPlans(_) => self.report(&Status::Ready, Phase::AwaitingGrant),
            Phase::AwaitingGrant if self.granted.is_some() => {
                self.actions.push_back(WorkerAction::CountWireBytes);
                Phase::Beginning
            }
            Phase::Beginning if superstep == self.supersteps => {
                self.report(&Status::Done(Ending::Iterations), Phase::AwaitingCollect)
            }
            Phase::Beginning if Some(superstep) < self.granted => {
                debug_span!("send", superstep)
                    .in_scope(|| compute.begin(superstep))
                    .map_err(Error::Refused)?;
                Phase::Sending(0)
            }
            Phase::Sending(at) if at < peers => {
                let link = &mut self.peers[at].link;
                let _span =
                    debug_span!("pipeline", superstep, to = self.regions[link.to].name).entered();
                let mut frame = codec::to_vec(&Exchange::Step(superstep));
                compute.write_frame(at, &mut frame).map_err(Error::Refused)?;
                link.payload_bytes += crate::transport::framed_length(frame.len());
                self.actions.push_back(WorkerAction::SendPayload(link.to, frame.into()));
                Phase::Sending(at + 1)
            }
            Phase::Sending(_) => {
                debug_span!("local", superstep).in_scope(|| compute.work_locally());
                Phase::Receiving(0)
            }
            Phase::Receiving(at) if at < peers => {
                let peer = &mut self.peers[at];
                let Some(frame) = peer.inbox.pop_front() else { return Ok(false) };
                let _span =
                    debug_span!("gather", superstep, from = self.regions[peer.link.to].name)
                        .entered();
                let mut frame = &frame[..];
                match codec::read(&mut frame) {
                    Ok(Exchange::Step(sent_in)) if sent_in == superstep => {
                        compute.read_frame(at, frame)
                    }
                    other => other.and(Err(OUT_OF_TURN)),
                }
                .map_err(|cause| blame(peer, cause))?;
                Phase::Receiving(at + 1)
            }
            Phase::Receiving(_) => {
                let ending = debug_span!("apply", superstep)
                    .in_scope(|| compute.apply())
                    .map_err(Error::Refused)?;
                self.superstep += 1;
                let next = self.report(&Status::Progress(self.superstep), Phase::Beginning);
                ending.map_or(next, |ending| {
                    self.report(&Status::Done(ending), Phase::AwaitingCollect)
                })
            }
            Phase::Reporting => {
                let link = |(at, peer): (_, &Peer)| LinkUse {
                    noise_scale: compute.noise_scale(at),
                    ..peer.link
                };
                let links = self.peers.iter().enumerate().map(link).collect();
                let timeline = std::mem::take(&mut self.clock.timeline);
                let mut frame = codec::to_vec(&Status::Results(Account {
                    links,
                    timeline,
                    releases: compute.releases().to_vec(),
                }));
                frame.extend_from_slice(bytemuck::cast_slice(
                    &compute.output().map_err(Error::Refused)?,
                ));
                self.actions.extend([
                    WorkerAction::Send(Party::Master, frame.into()),
                    WorkerAction::Finished,
                ]);
                Phase::Finished
            }
            _ => return Ok(false),
        };
        Ok(true)
    }

    fn prepare(&mut self, mut job: Job) -> Result<(), Error> {
        let _span = info_span!("prepare").entered();
        let shard = self.shard.take().filter(|_| job.regions == self.regions);
        let mut shard =
            shard.ok_or_else(|| Error::Refused("the job is for other regions".to_owned()))?;
        let (program, pipeline) = job.admit(&self.catalog)?;
        self.supersteps = program.profile.schedule.supersteps();
        if pipeline.is_isolated() {
            shard.borders.clear();
            (self.exchanges, job.vertices) = (0, shard.ids.len() as u64);
        }
        let noise = NoiseKey::new(job.noise_seed, self.region)?;
        let setting = Setting {
            job,
            profile: program.profile,
            pipeline,
            region: self.region,
            noise,
            lab: self.lab.clone(),
        };
        let compute = self.compute.insert((program.start)(shard, Arc::new(setting)));
        for (at, peer) in self.peers[..self.exchanges].iter().enumerate() {
            let frame = codec::to_vec(&Exchange::Plans(compute.plan_digest(at)));
            self.actions.push_back(WorkerAction::Send(Party::Region(peer.link.to), frame.into()));
        }
        self.phase = Phase::ComparingPlans(0);
        Ok(())
    }

    fn report(&mut self, status: &Status, next: Phase) -> Phase {
        self.actions.push_back(WorkerAction::Send(Party::Master, codec::to_vec(status).into()));
        next
    }
}

/// Splits each superstep's time into work and the gaps between work.
#[derive(Default)]
struct Stopwatch {
    timeline: Vec<StepTime>,
    last_worked: Option<Duration>,
}

impl Stopwatch {
    fn record(&mut self, superstep: u32, began: Duration, ended: Duration) {
        let length = MOST_TIMED_SUPERSTEPS.min(superstep as usize + 1);
        self.timeline.resize(length, StepTime::default());
        let idle_since = self.last_worked.replace(ended).unwrap_or(began);
        if let Some(step) = self.timeline.get_mut(superstep as usize) {
            step.waiting += began.saturating_sub(idle_since);
            step.compute += ended.saturating_sub(began);
        }
    }
}
