//! One attempt at one job: joining it, setting it up, and what it waits for.

use std::time::Duration;

use pregion_common::JobId;
use pregion_common::codec::Malformed;
use pregion_compute::internal::{RegionInputs, start_region};
use pregion_graph::Border;
use pregion_transport::{Party, SMALL_FRAME_BYTES};
use tracing::info_span;

use super::abort::Abort;
use super::host::Host;
use super::peer::{ConnectionState, Peer};
use super::resources::WorkerResources;
use super::supersteps::{LoopState, SuperstepLoop};
use crate::protocol::messages::{
    AttemptId, MAX_FRAME_BYTES, OUT_OF_TURN, Offer, Order, RegionSummary, Start, Status,
};
use crate::protocol::supervision::Collect;
use crate::site::{AdmittedJob, JobKey, LogEvent};

pub(super) struct Attempt {
    offer: Offer,
    key: JobKey,
    /// How many peers it exchanges frames with: all, or none if the job is isolated.
    peer_count: usize,
    state: AttemptState,
}

enum AttemptState {
    Joined {
        /// `None` once it has been given to the superstep loop.
        admitted: Option<Box<AdmittedJob>>,
        /// The master's order to start, once that has come.
        start: Option<Start>,
    },
    Running(Box<SuperstepLoop>),
}

impl Attempt {
    /// Checks the job against the site's policy, loads the data, and tells the master.
    pub fn join(
        offer: Offer,
        resources: &mut WorkerResources,
        host: &dyn Host,
    ) -> Result<Self, Abort> {
        let _span = info_span!("load").entered();
        let job = &offer.job;
        let collects = offer.collect != Collect::Nothing;
        resources.meter.start_attempt(offer.id);
        let event = LogEvent::Offered {
            data: &job.data,
            algorithm: &job.algorithm,
            settings: &job.settings,
            pipeline: &job.pipeline.name,
            epsilon: job.epsilon,
            noise_seed: job.noise_seed.is_some(),
            collects,
        };
        resources.log(host, offer.id, &event)?;
        let (admitted, key) = resources.site.admit(offer.id, job, collects)?;

        let AdmittedJob { program, shard, pipeline, .. } = &admitted;
        for (peer, border) in resources.peers.iter_mut().zip(&shard.borders) {
            peer.frame_limit = frame_limit(&admitted, border);
            // The cause may have been cured since the last job.
            if matches!(peer.connection, ConnectionState::Refused(_)) {
                peer.connection = ConnectionState::untried();
            }
        }
        let is_here = |id: &String| shard.ids.find(id).is_some();
        resources.send_status(&Status::Joined(RegionSummary {
            vertices: shard.ids.len() as u32,
            has_named_vertex: program.named_vertices().iter().map(is_here).collect(),
            noise_key_id: key.noise.id(),
            checkpoints: resources.site.checkpoints(&key).intact(),
            mixed_direction: shard.mixed_direction,
            duplicates: shard.duplicates,
        }));
        let peer_count = if pipeline.is_isolated() { 0 } else { resources.peers.len() };
        let state = AttemptState::Joined { admitted: Some(Box::new(admitted)), start: None };
        Ok(Self { offer, key, peer_count, state })
    }

    pub fn job_id(&self) -> JobId {
        self.offer.id
    }

    /// Known once the master has started it.
    pub fn id(&self) -> Option<AttemptId> {
        self.running().map(|running| running.start.attempt)
    }

    pub fn has_peers(&self) -> bool {
        self.peer_count > 0
    }

    pub fn is_exchanging(&self) -> bool {
        let is_in_supersteps = |running: &SuperstepLoop| {
            running.state.is_in_superstep() || running.state == LoopState::Checkpointing
        };
        self.has_peers() && self.running().is_some_and(is_in_supersteps)
    }

    pub fn has_reported(&self) -> bool {
        self.running().is_some_and(|running| running.state == LoopState::Reported)
    }

    /// Whether the attempt could miss a frame if the connection to this peer ended now.
    pub fn relies_on(&self, peer: usize) -> bool {
        self.running().is_some_and(|running| {
            !running.state.is_past_supersteps() && running.sent_hello.get(peer) == Some(&true)
        })
    }

    /// Whom it is waiting for, and for how long it will.
    pub fn waiting_for(&self, resources: &WorkerResources) -> (Party, Duration) {
        let deadlines = self.offer.deadlines;
        match self.awaited_peer(&resources.peers[..self.peer_count]) {
            Some(peer) if peer.is_connected() => (Party::Region(peer.region), deadlines.work),
            Some(peer) => (Party::Region(peer.region), deadlines.connection),
            None => {
                // The master gives up first, since it knows which region it is waiting for.
                let masters_wait = deadlines.work.saturating_add(deadlines.connection);
                (Party::Master, masters_wait.saturating_mul(2))
            }
        }
    }

    pub fn handle_order(&mut self, order: &Order) -> Result<(), Malformed> {
        match (&mut self.state, order) {
            (AttemptState::Joined { start: start @ None, .. }, Order::Start(order)) => {
                *start = Some(*order);
            }
            (AttemptState::Running(running), Order::Grant(grant))
                if running.state != LoopState::ComparingPlans =>
            {
                running.grant = Some(*grant);
            }
            (AttemptState::Running(running), Order::Collect)
                if running.state == LoopState::AwaitingCollect =>
            {
                running.state = LoopState::Reporting;
            }
            _ => return Err(OUT_OF_TURN),
        }
        Ok(())
    }

    /// Does one piece of work, and says whether there was any.
    pub fn advance(
        &mut self,
        resources: &mut WorkerResources,
        host: &dyn Host,
    ) -> Result<bool, Abort> {
        match &mut self.state {
            AttemptState::Joined { admitted, start } => {
                let Some(start) = *start else { return Ok(false) };
                let Some(admitted) = admitted.take() else { return Ok(false) };
                let running = self.prepare(*admitted, start, resources)?;
                self.state = AttemptState::Running(Box::new(running));
                Ok(true)
            }
            AttemptState::Running(running) => {
                running.advance(&self.key, self.offer.collect, resources, host)
            }
        }
    }

    fn running(&self) -> Option<&SuperstepLoop> {
        match &self.state {
            AttemptState::Running(running) => Some(running),
            AttemptState::Joined { .. } => None,
        }
    }

    fn awaited_peer<'a>(&self, peers: &'a [Peer]) -> Option<&'a Peer> {
        let running = self.running()?;
        match running.state {
            LoopState::Receiving { peer } => peers.get(peer),
            LoopState::ComparingPlans => {
                let lacks_hello = |peer: &&Peer| peer.plan_digest(running.start.attempt).is_none();
                let disconnected = peers.iter().find(|peer| !peer.is_connected());
                disconnected.or_else(|| peers.iter().find(lacks_hello))
            }
            _ => None,
        }
    }

    /// Lays out the shard for computing, and loads the checkpoint that `start` names, if any.
    fn prepare(
        &self,
        admitted: AdmittedJob,
        start: Start,
        resources: &mut WorkerResources,
    ) -> Result<SuperstepLoop, Abort> {
        let _span = info_span!("prepare").entered();
        let AdmittedJob { program, pipeline, shard, private_edges } = admitted;
        if start.superstep > program.schedule().supersteps() {
            return Err(Abort::ProtocolViolation(Party::Master, OUT_OF_TURN));
        }
        let (private_edges, private_edges_error) = match private_edges.transpose() {
            Ok(edges) => (edges, None),
            Err(cause) => (None, Some(cause)),
        };
        let info = program.info().clone();
        let inputs = RegionInputs {
            shard,
            total_vertices: start.vertices,
            mixed_direction: start.mixed_direction,
            private_edges,
            noise: self.key.noise.clone(),
            hooks: resources.hooks.clone(),
        };
        let mut compute = start_region(&self.offer.job, program, pipeline, inputs);

        let restore = |mut saved: &[u8]| {
            resources.meter.restore(&mut saved)?;
            compute.restore(saved)
        };
        let checkpoints = resources.site.checkpoints(&self.key);
        if start.superstep > 0 && !checkpoints.load(start.superstep, restore) {
            return Err(Abort::Interrupted(resources.site.region));
        }
        Ok(SuperstepLoop {
            start,
            program: info,
            compute,
            private_edges_error,
            state: LoopState::ComparingPlans,
            superstep: start.superstep,
            grant: None,
            sent_hello: vec![false; self.peer_count],
        })
    }
}

/// The largest frame that the border's peer has reason to send in this job.
fn frame_limit(job: &AdmittedJob, border: &Border) -> u64 {
    if job.private_edges.is_some() {
        // Peers send their whole shards.
        return MAX_FRAME_BYTES;
    }
    // No edge takes more than a slot number, a group and a message, and then a release's input.
    let bytes_per_edge = 12 * job.program.info().message_width as u64 + 16;
    MAX_FRAME_BYTES.min(SMALL_FRAME_BYTES + border.listed_edges() as u64 * bytes_per_edge)
}
