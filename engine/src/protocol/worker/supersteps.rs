//! The supersteps of one attempt, from comparing link plans to sending the results.

use pregion_common::{JobId, codec};
use pregion_compute::Ending;
use pregion_compute::internal::{ProgramInfo, RegionCompute};
use pregion_transport::{Party, framed_length};
use tracing::debug_span;

use super::abort::Abort;
use super::host::{Host, WorkerAction};
use super::peer::ConnectionState;
use super::resources::WorkerResources;
use crate::failure::{WorkerFailure, connection_error};
use crate::metrics;
use crate::protocol::messages::{
    Grant, MAX_FRAME_BYTES, OUT_OF_TURN, PeerHello, PeerMessage, RegionUsage, Start, Status,
};
use crate::protocol::supervision::Collect;
use crate::site::{JobKey, LogEvent, Results};

pub(super) struct SuperstepLoop {
    pub start: Start,
    pub program: ProgramInfo,
    pub compute: Box<dyn RegionCompute>,
    /// Why the region's private edges could not be read. This waits for the job's end, since the
    /// other regions would see an earlier refusal.
    pub private_edges_error: Option<String>,
    pub state: LoopState,
    pub superstep: u32,
    pub grant: Option<Grant>,
    /// One for each peer that takes part.
    pub sent_hello: Vec<bool>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum LoopState {
    ComparingPlans,
    AwaitingGrant,
    BeginningSuperstep,
    /// `peer` is the next to be sent to.
    Sending {
        peer: usize,
    },
    /// `peer` is the next to be read from.
    Receiving {
        peer: usize,
    },
    Checkpointing,
    AwaitingCollect,
    Reporting,
    Reported,
}

impl LoopState {
    pub fn is_in_superstep(self) -> bool {
        matches!(self, Self::BeginningSuperstep | Self::Sending { .. } | Self::Receiving { .. })
    }

    pub fn is_past_supersteps(self) -> bool {
        matches!(self, Self::AwaitingCollect | Self::Reporting | Self::Reported)
    }
}

/// Why the master gets no results from this region.
enum ReportError {
    /// The cause may depend on a protected edge, so the job must end just as it would with results.
    NoResults(WorkerFailure),
    /// The job stays open, and can be resumed.
    Disk(WorkerFailure),
}

impl SuperstepLoop {
    /// Does one piece of work, and says whether there was any.
    pub fn advance(
        &mut self,
        key: &JobKey,
        collect: Collect,
        resources: &mut WorkerResources,
        host: &dyn Host,
    ) -> Result<bool, Abort> {
        let Self { state, superstep, .. } = *self;
        let began_at = host.now();
        self.state = self.next_state(key, collect, resources, host)?;
        let has_worked = self.state != state;
        if has_worked && state.is_in_superstep() && superstep < self.supersteps() {
            resources.meter.count_work(superstep, began_at, host.now());
        }
        Ok(has_worked)
    }

    fn supersteps(&self) -> u32 {
        self.program.schedule.supersteps()
    }

    fn next_state(
        &mut self,
        key: &JobKey,
        collect: Collect,
        resources: &mut WorkerResources,
        host: &dyn Host,
    ) -> Result<LoopState, Abort> {
        let peer_count = self.sent_hello.len();
        match self.state {
            LoopState::ComparingPlans => self.compare_plans(resources),
            LoopState::AwaitingGrant if self.grant.is_some() => self.pay(key, resources, host),
            LoopState::BeginningSuperstep => self.begin_superstep(resources),
            LoopState::Sending { peer } if peer < peer_count => self.send_frame(peer, resources),
            LoopState::Sending { .. } => {
                let _span = debug_span!("local", superstep = self.superstep).entered();
                self.compute.gather_local();
                Ok(LoopState::Receiving { peer: 0 })
            }
            LoopState::Receiving { peer } if peer < peer_count => self.read_frame(peer, resources),
            LoopState::Receiving { .. } => self.apply(resources),
            LoopState::Checkpointing => Ok(self.checkpoint_if_due(key, resources, host)),
            LoopState::Reporting => self.report(key.id, collect, resources, host),
            LoopState::AwaitingGrant | LoopState::AwaitingCollect | LoopState::Reported => {
                Ok(self.state)
            }
        }
    }

    /// Sends each peer a hello once it is connected, and checks the peer's own.
    fn compare_plans(&mut self, resources: &mut WorkerResources) -> Result<LoopState, Abort> {
        let attempt = self.start.attempt;
        let mut have_all_agreed = true;
        for (position, (peer, sent_hello)) in
            resources.peers.iter().zip(&mut self.sent_hello).enumerate()
        {
            let party = Party::Region(peer.region);
            let plan_digest = self.compute.plan_digest(position);
            if let ConnectionState::Refused(cause) = &peer.connection {
                let error = connection_error(party, &resources.site.regions, cause);
                return Err(WorkerFailure::Other(error.to_string()).into());
            }
            if peer.is_connected() && !*sent_hello {
                *sent_hello = true;
                let hello = codec::to_vec(&PeerMessage::Hello(PeerHello { attempt, plan_digest }));
                resources.actions.push_back(WorkerAction::Send(party, hello.into()));
            }
            match peer.plan_digest(attempt) {
                None => have_all_agreed = false,
                Some(peers_digest) if peers_digest == plan_digest => {}
                Some(_) => return Err(WorkerFailure::Disagrees(peer.region).into()),
            }
        }
        if !have_all_agreed {
            return Ok(LoopState::ComparingPlans);
        }
        resources.send_status(&Status::Ready);
        Ok(LoopState::AwaitingGrant)
    }

    /// A grant means that every region has agreed, so no budget goes to a job that cannot start.
    fn pay(
        &self,
        key: &JobKey,
        resources: &mut WorkerResources,
        host: &dyn Host,
    ) -> Result<LoopState, Abort> {
        let inputs_hash =
            blake3::keyed_hash(&self.start.keys_hash, &self.start.vertices.to_le_bytes());
        if let Some(event) = resources.site.debit(key, inputs_hash)? {
            resources.log(host, key.id, &event)?;
        }
        resources.site.checkpoints(key).remove_after(self.superstep);
        resources.log_or_warn(host, key.id, &LogEvent::Running { superstep: self.superstep });
        resources.meter.is_running = true;
        Ok(LoopState::BeginningSuperstep)
    }

    fn begin_superstep(&mut self, resources: &mut WorkerResources) -> Result<LoopState, Abort> {
        let superstep = self.superstep;
        if superstep == self.supersteps() {
            return Ok(report_done(resources, Ending::Iterations));
        }
        if self.grant.is_none_or(|grant| superstep >= grant.below) {
            return Ok(LoopState::BeginningSuperstep);
        }
        let _span = debug_span!("send", superstep).entered();
        self.compute.send(superstep)?;
        Ok(LoopState::Sending { peer: 0 })
    }

    fn send_frame(
        &mut self,
        peer: usize,
        resources: &mut WorkerResources,
    ) -> Result<LoopState, Abort> {
        let superstep = self.superstep;
        let link = &mut resources.meter.links[peer];
        let to = &resources.site.regions[link.to].name;
        let _span = debug_span!("pipeline", superstep, to).entered();
        let mut frame = codec::to_vec(&PeerMessage::Superstep(superstep));
        self.compute.write_frame(peer, &mut frame)?;
        link.payload_bytes = link.payload_bytes.saturating_add(framed_length(frame.len()));
        resources.actions.push_back(WorkerAction::SendPayload(link.to, superstep, frame.into()));
        Ok(LoopState::Sending { peer: peer + 1 })
    }

    fn read_frame(
        &mut self,
        peer: usize,
        resources: &mut WorkerResources,
    ) -> Result<LoopState, Abort> {
        let region = resources.peers[peer].region;
        let Some((superstep, frame)) = resources.peers[peer].queue.pop_front() else {
            return Ok(LoopState::Receiving { peer });
        };
        let violation = |cause| Abort::ProtocolViolation(Party::Region(region), cause);
        if superstep != self.superstep {
            return Err(violation(OUT_OF_TURN));
        }
        let from = &resources.site.regions[region].name;
        let _span = debug_span!("gather", superstep, from).entered();
        self.compute.read_frame(peer, &frame).map_err(violation)?;
        Ok(LoopState::Receiving { peer: peer + 1 })
    }

    fn apply(&mut self, resources: &mut WorkerResources) -> Result<LoopState, Abort> {
        let _span = debug_span!("apply", superstep = self.superstep).entered();
        let ending = self.compute.apply()?;
        self.superstep += 1;
        metrics::set_superstep(self.superstep);
        resources.send_status(&Status::Progress(self.superstep));
        Ok(match ending {
            Some(ending) => report_done(resources, ending),
            None => LoopState::Checkpointing,
        })
    }

    /// A checkpoint that cannot be written is no reason to stop: the earlier ones still serve.
    fn checkpoint_if_due(
        &self,
        key: &JobKey,
        resources: &mut WorkerResources,
        host: &dyn Host,
    ) -> LoopState {
        let superstep = self.superstep;
        let stride = self.grant.and_then(|grant| grant.checkpoint_stride);
        if superstep < self.supersteps() && stride.is_some_and(|stride| superstep % stride == 0) {
            let _span = debug_span!("checkpoint", superstep).entered();
            let saved = resources.site.checkpoints(key).save(superstep, |out| {
                resources.meter.save(out);
                self.compute.save(out);
            });
            match saved {
                Ok(()) => resources.log_or_warn(host, key.id, &LogEvent::Checkpoint { superstep }),
                Err(cause) => tracing::warn!("{cause}; going on without this checkpoint"),
            }
        }
        LoopState::BeginningSuperstep
    }

    fn report(
        &mut self,
        job: JobId,
        collect: Collect,
        resources: &mut WorkerResources,
        host: &dyn Host,
    ) -> Result<LoopState, Abort> {
        resources.log_or_warn(host, job, &LogEvent::Computed { supersteps: self.superstep });
        match self.results_frame(job, collect, resources, host) {
            Ok(frame) => {
                resources.actions.push_back(WorkerAction::Send(Party::Master, frame.into()))
            }
            Err(ReportError::NoResults(failure)) => {
                let cause = &failure.describe(&resources.site.regions);
                resources.log_or_warn(host, job, &LogEvent::Failed { cause });
                resources.send_status(&Status::NoResults(failure));
            }
            Err(ReportError::Disk(failure)) => return Err(failure.into()),
        }
        Ok(LoopState::Reported)
    }

    /// Stores the region's results, and returns the master's frame of them.
    fn results_frame(
        &mut self,
        job: JobId,
        collect: Collect,
        resources: &mut WorkerResources,
        host: &dyn Host,
    ) -> Result<Vec<u8>, ReportError> {
        let no_results = |cause| ReportError::NoResults(WorkerFailure::Other(cause));
        if let Some(cause) = &self.private_edges_error {
            return Err(ReportError::NoResults(WorkerFailure::Refused(cause.clone())));
        }
        let mut frame = codec::to_vec(&Status::Results(self.usage(resources)));
        let (ids, mut rows) =
            self.compute.output().map_err(|error| no_results(error.to_string()))?;
        let columns = &self.program.columns;
        let results = Results { ids, input: self.program.input, columns, rows: &rows };
        let kept = resources.site.data.keep_results(job, results);
        kept.map_err(|cause| ReportError::Disk(WorkerFailure::Other(cause)))?;
        if collect == Collect::Nothing {
            codec::write_array::<f64>(&mut frame, &[]);
            return Ok(frame);
        }

        let mut id_lines = (collect == Collect::RowsAndIds).then(|| ids.to_lines());
        if let Some((public_ids, public_rows)) = self.compute.without_private_vertices(&rows) {
            id_lines = id_lines.map(|_| public_ids.to_lines());
            rows = public_rows;
        }
        if let Some(lines) = id_lines {
            codec::write_array(&mut frame, lines.as_bytes());
        }
        codec::write_array(&mut frame, &rows);
        if frame.len() as u64 > MAX_FRAME_BYTES {
            let cause = "its results are past the limit of 4 GiB for collection";
            return Err(no_results(cause.to_owned()));
        }
        let event = LogEvent::Collected { rows: rows.len() / columns.len() };
        resources.log(host, job, &event).map_err(ReportError::Disk)?;
        Ok(frame)
    }

    fn usage(&self, resources: &WorkerResources) -> RegionUsage {
        let mut links = resources.meter.links.clone();
        for (peer, link) in links.iter_mut().enumerate() {
            link.noise_scale = self.compute.noise_scale(peer);
        }
        let timeline = resources.meter.timeline.clone();
        RegionUsage { links, timeline, releases: self.compute.releases().to_vec() }
    }
}

fn report_done(resources: &mut WorkerResources, ending: Ending) -> LoopState {
    resources.send_status(&Status::Done(ending));
    LoopState::AwaitingCollect
}
