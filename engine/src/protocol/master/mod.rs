//! The master's interface, and how it takes in what it hears. [`orders`] has what it decides.

mod handle;
mod orders;

use std::collections::VecDeque;
use std::time::Duration;

use bytes::Bytes;
use pregion_common::Error;
use pregion_common::codec::{self, Malformed};
use pregion_compute::internal::ProgramInfo;
use pregion_compute::{Catalog, Ending, Job};
use pregion_dc_config::{Duplicates, RegionId, Regions};
use pregion_transport::{Event, Party, SMALL_FRAME_BYTES};

use self::handle::{Outage, Progress, WorkerHandle};
use super::messages::{Grant, MAX_FRAME_BYTES, OUT_OF_TURN, Offer, Order, Status};
use super::supervision::{Collect, Supervision};
use crate::failure::{as_first_released, connection_error, protocol_error};
use crate::outcome::Outcome;

/// A job that is interrupted so often without getting any further is given up.
const MAX_STALLED_ATTEMPTS: u32 = 50;

/// Admits a job, grants its supersteps, resumes it when it is interrupted, and collects its results.
/// Batches never pass through it.
pub struct Master {
    regions: Regions,
    program: ProgramInfo,
    /// Isolated regions each go at their own pace, and end when they do. How far one gets depends
    /// on its edges, so no order to another may follow from that.
    is_isolated: bool,
    supervision: Supervision,
    offer: Bytes,
    workers: Vec<WorkerHandle>,
    attempts: u32,
    /// Attempts since the job last got further than before.
    stalled_attempts: u32,
    attempt: AttemptProgress,
    has_ended: bool,
    first_granted_at: Option<Duration>,
    last_heard_at: Duration,
    /// The superstep that each resumed attempt began at.
    recoveries: Vec<u32>,
    actions: VecDeque<MasterAction>,
}

#[derive(Default)]
struct AttemptProgress {
    granted_at: Option<Duration>,
    /// The supersteps that every region has finished.
    completed: u32,
    /// How its supersteps ended, and when.
    ended: Option<(Ending, Duration)>,
    /// As [`Outcome::duplicates`].
    duplicates: Option<Duplicates>,
}

/// What the master wants done, or has to report.
#[derive(Debug)]
#[non_exhaustive]
pub enum MasterAction {
    /// Deliver a frame to a region's worker.
    Send(RegionId, Bytes),
    /// Every region has started, and has finished this many supersteps.
    Progress(u32),
    /// The job has lost this region, and will go back to a checkpoint.
    Interrupted(RegionId),
    /// The job is over. Call [`Master::close`], whatever the results turn out to be.
    Finished(Box<Outcome>),
}

impl Master {
    /// Admits `job`. Each worker is offered it when it connects.
    pub fn new(
        job: &Job,
        catalog: &Catalog,
        supervision: Supervision,
        now: Duration,
    ) -> Result<Self, Error> {
        let (program, pipeline) = job.admit(catalog)?;
        let Supervision { id, collect, deadlines, .. } = supervision;
        let offer = Offer { id, job: job.clone(), collect, deadlines };
        let offer = Bytes::from(codec::to_vec(&Order::Offer(Box::new(offer))));
        if offer.len() as u64 > SMALL_FRAME_BYTES / 2 {
            let cause = "the job's settings are past the limit of 2 MiB";
            return Err(Error::Refused(cause.to_owned()));
        }
        Ok(Self {
            regions: job.regions.clone(),
            program: program.info().clone(),
            is_isolated: pipeline.is_isolated(),
            supervision,
            offer,
            workers: job.regions.ids().map(|_| WorkerHandle::new(now)).collect(),
            attempts: 0,
            stalled_attempts: 0,
            attempt: AttemptProgress::default(),
            has_ended: false,
            first_granted_at: None,
            last_heard_at: now,
            recoveries: Vec::new(),
            actions: VecDeque::new(),
        })
    }

    /// The next thing to do, if any. An error says that a deadline has passed, and ends the job.
    pub fn poll(&mut self, now: Duration) -> Result<Option<MasterAction>, Error> {
        if self.actions.is_empty() && now >= self.deadline() {
            return Err(self.timeout(now));
        }
        Ok(self.actions.pop_front())
    }

    /// When to call [`Master::poll`] if nothing happens sooner.
    pub fn deadline(&self) -> Duration {
        let deadlines = self.supervision.deadlines;
        if let Some((_, outage)) = self.longest_outage() {
            return outage.since.saturating_add(deadlines.connection);
        }
        // Workers give up first, since they know better which peer they wait for.
        let workers_wait = deadlines.work.max(deadlines.connection);
        self.last_heard_at.saturating_add(workers_wait.saturating_mul(5) / 4)
    }

    /// The largest frame that a worker has reason to send now.
    pub fn frame_limit(&self) -> u64 {
        let collects = self.attempt.ended.is_some() && self.supervision.collect != Collect::Nothing;
        if collects { MAX_FRAME_BYTES } else { SMALL_FRAME_BYTES }
    }

    /// Handles an event on a worker's connection. An error ends the job. Any refusal by a region
    /// is an [`Error::Refused`].
    pub fn receive(&mut self, now: Duration, from: RegionId, event: Event) -> Result<(), Error> {
        self.handle(now, from, event).map_err(as_first_released)
    }

    /// Whether every region has run all its supersteps and reported. The job must then be closed,
    /// even after an error: whether there are results can depend on a protected edge.
    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// Tells the workers that the job has ended, and will not be resumed.
    pub fn close(&mut self) {
        self.broadcast(&Order::Close);
    }

    /// As [`Master::receive`], but refusals by policy and by budget have errors of their own.
    pub(crate) fn handle(
        &mut self,
        now: Duration,
        from: RegionId,
        event: Event,
    ) -> Result<(), Error> {
        let Some(worker) = self.workers.get_mut(from.index()) else { return Ok(()) };
        match event {
            Event::Frame(frame) => self.handle_frame(now, from, &frame)?,
            Event::Refused(cause) if !worker.is_collected() => {
                return Err(connection_error(Party::Region(from), &self.regions, cause));
            }
            Event::Lost(cause) | Event::Refused(cause) => {
                let since = worker.outage.as_ref().map_or(now, |outage| outage.since);
                worker.outage = Some(Outage { since, cause });
                self.forget_connection(from)?;
            }
            Event::Connected => {
                worker.outage = None;
                self.last_heard_at = now;
                self.forget_connection(from)?;
            }
            _ => {}
        }
        self.advance(now)
    }

    /// A worker drops its attempt when its connection to the master ends.
    fn forget_connection(&mut self, region: RegionId) -> Result<(), Error> {
        self.actions.retain(|action| !matches!(action, MasterAction::Send(to, _) if *to == region));
        let worker = &mut self.workers[region.index()];
        match worker.progress {
            Progress::NotOffered | Progress::Collected(_) => Ok(()),
            Progress::Offered | Progress::Joined(_) => {
                worker.progress = Progress::NotOffered;
                self.count_stall(region)
            }
            Progress::Started | Progress::Running { .. } | Progress::Done { .. } => {
                self.interrupt(region)
            }
        }
    }

    fn handle_frame(
        &mut self,
        now: Duration,
        from: RegionId,
        mut frame: &[u8],
    ) -> Result<(), Error> {
        let violation =
            |regions: &Regions, cause| protocol_error(Party::Region(from), regions, cause);
        let status = codec::read(&mut frame).map_err(|cause| violation(&self.regions, cause))?;
        match (&self.workers[from.index()].progress, status) {
            (_, Status::Failed(failure)) => Err(failure.into_error(from, &self.regions)),
            // This is left over from an earlier attempt.
            (Progress::Offered, status) if !matches!(status, Status::Joined(_)) => Ok(()),
            (Progress::Started | Progress::Running { .. }, Status::Interrupted(lost))
                if lost.index() < self.workers.len() =>
            {
                self.interrupt(lost)
            }
            (_, status) => {
                self.last_heard_at = now;
                self.record(from, status, frame).map_err(|cause| violation(&self.regions, cause))
            }
        }
    }

    /// Moves a worker's progress on by a `status`, which `arrays` follow in its frame.
    fn record(&mut self, from: RegionId, status: Status, arrays: &[u8]) -> Result<(), Malformed> {
        let is_collecting = self.attempt.ended.is_some();
        let worker = &mut self.workers[from.index()];
        worker.progress = match (&worker.progress, status) {
            (Progress::Offered, Status::Joined(summary)) => {
                worker.vertices = summary.vertices.into();
                Progress::Joined(summary)
            }
            (Progress::Started, Status::Ready) => {
                Progress::Running { completed: worker.first_superstep, grant: Grant::default() }
            }
            (&Progress::Running { completed, grant }, Status::Progress(now_completed))
                if completed < now_completed && now_completed <= grant.below =>
            {
                Progress::Running { completed: now_completed, grant }
            }
            (&Progress::Running { completed, grant }, Status::Done(ending)) if grant.below > 0 => {
                Progress::Done { completed, ending }
            }
            (Progress::Done { .. }, Status::Results(usage)) if is_collecting => {
                let links = self.regions.peers(from).map(|to| (from, to));
                if !usage.links.iter().map(|link| (link.from, link.to)).eq(links) {
                    return Err(Malformed("its results do not fit the job"));
                }
                let columns = self.program.columns.len();
                let output =
                    worker.read_output(usage, arrays, self.supervision.collect, columns)?;
                Progress::Collected(Ok(Box::new(output)))
            }
            (Progress::Done { .. }, Status::NoResults(failure)) if is_collecting => {
                Progress::Collected(Err(failure.into_error(from, &self.regions)))
            }
            _ => return Err(OUT_OF_TURN),
        };
        Ok(())
    }

    /// Gives up the attempt under way.
    fn interrupt(&mut self, lost: RegionId) -> Result<(), Error> {
        for worker in &mut self.workers {
            worker.progress = Progress::NotOffered;
        }
        self.attempt = AttemptProgress::default();
        self.actions.push_back(MasterAction::Interrupted(lost));
        self.count_stall(lost)
    }

    fn count_stall(&mut self, lost: RegionId) -> Result<(), Error> {
        self.stalled_attempts += 1;
        if self.stalled_attempts < MAX_STALLED_ATTEMPTS {
            return Ok(());
        }
        let cause = format!(
            "it was lost again and again, and {MAX_STALLED_ATTEMPTS} attempts got no further"
        );
        Err(connection_error(Party::Region(lost), &self.regions, cause))
    }

    /// Names whom the job was waiting for when its deadline passed.
    fn timeout(&self, now: Duration) -> Error {
        if let Some((region, Outage { since, cause })) = self.longest_outage() {
            let waited = now.saturating_sub(*since).as_secs();
            let cause = format!("{cause} (waited {waited} s)");
            return connection_error(Party::Region(region), &self.regions, cause);
        }
        let least_progress = self.workers.iter().map(WorkerHandle::progress_key).min();
        let mut slowest = Vec::new();
        for (region, worker) in self.regions.iter().zip(&self.workers) {
            if Some(worker.progress_key()) == least_progress {
                slowest.push(region.name.as_str());
            }
        }
        let waited = now.saturating_sub(self.last_heard_at).as_secs();
        Error::System(format!("no progress from {} in {waited} s", slowest.join(", ")))
    }

    /// Among the regions that are still needed.
    fn longest_outage(&self) -> Option<(RegionId, &Outage)> {
        let workers = self.regions.ids().zip(&self.workers);
        workers
            .filter(|(_, worker)| !worker.is_collected())
            .filter_map(|(region, worker)| Some((region, worker.outage.as_ref()?)))
            .min_by_key(|(_, outage)| outage.since)
    }

    fn send(&mut self, to: RegionId, order: &Order) {
        self.actions.push_back(MasterAction::Send(to, codec::to_vec(order).into()));
    }

    fn broadcast(&mut self, order: &Order) {
        for region in self.regions.ids() {
            self.send(region, order);
        }
    }
}
