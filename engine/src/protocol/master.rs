use std::collections::VecDeque;
use std::time::Duration;

use bytes::Bytes;
use pregion_dc_config::{RegionId, Regions};

use super::Party;
use super::frames::{Account, OUT_OF_TURN, Order, Status};
use crate::codec::{self, Malformed};
use crate::program::Profile;
use crate::{Catalog, Ending, Error, Job, Outcome};

/// Grants come this many supersteps at a time, and at least this many ahead of the slowest region.
const GRANT: u32 = 256;

/// Admits a job, grants its supersteps and collects its results. Batches never pass through it.
pub struct Master {
    regions: Regions,
    profile: Profile,
    /// Isolated regions each go at their own pace, and end when they do.
    is_isolated: bool,
    vertices: u64,
    workers: Vec<WorkerState>,
    granted: u32,
    completed: u32,
    started_at: Option<Duration>,
    ended: Option<(Ending, Duration)>,
    actions: VecDeque<MasterAction>,
}

/// What the master wants done, or has to tell.
#[derive(Debug)]
#[non_exhaustive]
pub enum MasterAction {
    /// Deliver a frame to a region's worker.
    Send(RegionId, Bytes),
    /// Every region has started, and has finished this many supersteps.
    Progress(u32),
    /// The job is over.
    Finished(Box<Outcome>),
}

enum WorkerState {
    Preparing,
    Running(u32),
    Done(u32, Ending),
    Collected(Account, Vec<f64>),
}

impl Master {
    /// Admits `job`, and queues it for every worker.
    pub fn new(job: &Job, catalog: &Catalog) -> Result<Self, Error> {
        let (program, pipeline) = job.admit(catalog)?;
        let mut master = Self {
            regions: job.regions.clone(),
            profile: program.profile,
            is_isolated: pipeline.is_isolated(),
            vertices: job.vertices,
            workers: job.regions.ids().map(|_| WorkerState::Preparing).collect(),
            granted: 0,
            completed: 0,
            started_at: None,
            ended: None,
            actions: VecDeque::new(),
        };
        master.order(&Order::Job(Box::new(job.clone())));
        Ok(master)
    }

    /// The next thing to do, if any.
    pub fn poll(&mut self) -> Option<MasterAction> {
        self.actions.pop_front()
    }

    /// Takes in a frame from a worker. An error ends the job.
    pub fn receive(
        &mut self,
        now: Duration,
        from: RegionId,
        mut frame: &[u8],
    ) -> Result<(), Error> {
        let party = Party::Region(from);
        match codec::read(&mut frame) {
            Ok(Status::Failed(cause)) => {
                let region = party.name(&self.regions).to_owned();
                return Err(Error::Worker { region, cause: cause.replace(char::is_control, " ") });
            }
            status => status.and_then(|status| self.record(from, status, frame)),
        }
        .and_then(|()| self.advance(now))
        .map_err(|cause| party.blame(&self.regions, cause))
    }

    fn record(&mut self, from: RegionId, status: Status, rows: &[u8]) -> Result<(), Malformed> {
        let worker = self.workers.get_mut(from.index()).ok_or(OUT_OF_TURN)?;
        *worker = match (&*worker, status) {
            (WorkerState::Preparing, Status::Ready) => WorkerState::Running(0),
            (&WorkerState::Running(done), Status::Progress(next))
                if done < next && next <= self.granted =>
            {
                WorkerState::Running(next)
            }
            (&WorkerState::Running(done), Status::Done(ending)) if self.started_at.is_some() => {
                WorkerState::Done(done, ending)
            }
            (WorkerState::Done(..), Status::Results(account)) if self.ended.is_some() => {
                let pairs = self.regions.peers(from).map(|to| (from, to));
                if !rows.len().is_multiple_of(8 * self.profile.columns.len())
                    || !account.links.iter().map(|link| (link.from, link.to)).eq(pairs)
                {
                    return Err(Malformed("its results do not fit the job"));
                }
                WorkerState::Collected(account, bytemuck::pod_collect_to_vec(rows))
            }
            _ => return Err(OUT_OF_TURN),
        };
        Ok(())
    }

    fn advance(&mut self, now: Duration) -> Result<(), Malformed> {
        if let Some((ending, compute_time)) = self.ended {
            return self.finish_if_collected(ending, compute_time);
        }
        let supersteps_done = |worker: &WorkerState| match *worker {
            WorkerState::Running(done) | WorkerState::Done(done, _) => Some(done),
            _ => None,
        };
        let Some(slowest) = self.workers.iter().map(supersteps_done).min().flatten() else {
            return Ok(());
        };
        let is_start = self.started_at.is_none();
        let started_at = *self.started_at.get_or_insert(now);
        if is_start || slowest > self.completed {
            self.completed = slowest;
            self.actions.push_back(MasterAction::Progress(slowest));
        }
        while self.granted < slowest.saturating_add(GRANT) {
            self.granted =
                if self.is_isolated { u32::MAX } else { self.granted.saturating_add(2 * GRANT) };
            self.order(&Order::Grant(self.granted));
        }

        let end = |worker: &WorkerState| match *worker {
            WorkerState::Done(done, ending) => Some((done, ending)),
            _ => None,
        };
        if let Some(ends) = self.workers.iter().map(end).collect::<Option<Vec<_>>>() {
            let last =
                ends.iter().fold(ends[0], |last, &end| if end.0 > last.0 { end } else { last });
            if !self.is_isolated && ends.iter().any(|&end| end != last) {
                return Err(Malformed("the regions ended at different points"));
            }
            self.completed = last.0;
            self.ended = Some((last.1, now.saturating_sub(started_at)));
            self.order(&Order::Collect);
        }
        Ok(())
    }

    fn finish_if_collected(
        &mut self,
        ending: Ending,
        compute_time: Duration,
    ) -> Result<(), Malformed> {
        if !self.workers.iter().all(|worker| matches!(worker, WorkerState::Collected(..))) {
            return Ok(());
        }
        // A job that ends early finds that out from an exchange that it does not apply.
        let applied = self.completed.saturating_sub(u32::from(ending != Ending::Iterations));
        let mut outcome = Outcome {
            supersteps: self.completed,
            iterations: applied / self.profile.schedule.phases.len() as u32,
            ending,
            compute_time,
            links: Vec::new(),
            timelines: Vec::new(),
            columns: self.profile.columns.clone(),
            ..Outcome::idle(&self.regions)
        };
        for worker in self.workers.drain(..) {
            if let WorkerState::Collected(Account { links, timeline, releases }, rows) = worker {
                // The floor makes none, and all other regions make the same ones.
                if outcome.releases.is_empty() {
                    outcome.releases = releases;
                }
                outcome.links.extend(links);
                outcome.timelines.push(timeline);
                outcome.rows.push(rows);
            }
        }
        let rows = outcome.rows.iter().map(Vec::len).sum::<usize>() / outcome.columns.len();
        if rows as u64 != self.vertices {
            return Err(Malformed(
                "the results do not have one row for each of the job's vertices",
            ));
        }
        self.actions.push_back(MasterAction::Finished(Box::new(outcome)));
        Ok(())
    }

    fn order(&mut self, order: &Order) {
        let frame = Bytes::from(codec::to_vec(order));
        self.actions
            .extend(self.regions.ids().map(|region| MasterAction::Send(region, frame.clone())));
    }
}
