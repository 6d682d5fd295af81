mod seat;

use std::collections::VecDeque;
use std::time::Duration;

use bytes::Bytes;
use pregion_dc_config::{RegionId, Regions};
use pregion_tables::quoted;

use self::seat::{Seat, Stage};
use super::frames::{Attempt, Fault, Grant, OUT_OF_TURN, Offer, Order, Roll, Start, Status};
use super::{Blame, Collect, Event, MAX_FRAME_BYTES, Party, SMALL_FRAME_BYTES, Supervision, tamed};
use crate::codec::{self, Malformed};
use crate::program::Profile;
use crate::{Catalog, Ending, Error, Job, Outcome};

/// A region may always run at least this many supersteps ahead of what the master has heard.
const GRANT: u32 = 256;
/// A job that is interrupted so often without getting any further is given up.
const MOST_FRUITLESS_ATTEMPTS: u32 = 50;

/// Admits a job, grants its supersteps, takes it up again when it is interrupted, and collects its
/// results. Batches never pass through it.
pub struct Master {
    regions: Regions,
    profile: Profile,
    /// Isolated regions each go at their own pace, and end when they do. How far one gets depends
    /// on its edges, so no order to another may follow from that.
    is_isolated: bool,
    supervision: Supervision,
    offer: Bytes,
    seats: Vec<Seat>,
    attempts: u32,
    /// Attempts since the job last got further than before.
    fruitless: u32,
    run: Run,
    has_ended: bool,
    first_granted_at: Option<Duration>,
    last_heard: Duration,
    recoveries: Vec<u32>,
    actions: VecDeque<MasterAction>,
}

/// The attempt under way.
#[derive(Default)]
struct Run {
    granted_at: Option<Duration>,
    completed: u32,
    /// How it ended, and when.
    ended: Option<(Ending, Duration)>,
}

/// What the master wants done, or has to tell.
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
            return Err(Error::Refused(
                "the job's settings are past the limit of 2 MiB".to_owned(),
            ));
        }
        Ok(Self {
            regions: job.regions.clone(),
            profile: program.profile,
            is_isolated: pipeline.is_isolated(),
            supervision,
            offer,
            seats: job.regions.ids().map(|_| Seat::new(now)).collect(),
            attempts: 0,
            fruitless: 0,
            run: Run::default(),
            has_ended: false,
            first_granted_at: None,
            last_heard: now,
            recoveries: Vec::new(),
            actions: VecDeque::new(),
        })
    }

    /// The next thing to do, if any. An error says that a deadline has passed, and ends the job.
    pub fn poll(&mut self, now: Duration) -> Result<Option<MasterAction>, Error> {
        if !self.actions.is_empty() || now < self.deadline() {
            return Ok(self.actions.pop_front());
        }
        if let Some((region, since, cause)) = self.longest_absent() {
            let waited = now.saturating_sub(since).as_secs();
            return Err(Party::Region(region)
                .unreachable(&self.regions, format!("{cause} (waited {waited} s)")));
        }
        let last = self.seats.iter().map(Seat::standing).min();
        let silent =
            self.regions.iter().zip(&self.seats).filter(|(_, seat)| Some(seat.standing()) == last);
        let names = Vec::from_iter(silent.map(|(region, _)| region.name.as_str())).join(", ");
        let waited = now.saturating_sub(self.last_heard).as_secs();
        Err(Error::System(format!("no progress from {names} in {waited} s")))
    }

    /// When to call [`Master::poll`] if nothing happens sooner.
    pub fn deadline(&self) -> Duration {
        let deadlines = self.supervision.deadlines;
        match self.longest_absent() {
            Some((_, since, _)) => since.saturating_add(deadlines.connection),
            // Workers give up first, since they know better which peer they wait for.
            None => self
                .last_heard
                .saturating_add(deadlines.work.max(deadlines.connection).saturating_mul(5) / 4),
        }
    }

    /// The largest frame that a worker has reason to send now.
    pub fn frame_limit(&self) -> u64 {
        let collects = self.run.ended.is_some() && self.supervision.collect != Collect::Nothing;
        if collects { MAX_FRAME_BYTES } else { SMALL_FRAME_BYTES }
    }

    /// Takes in news of a worker. An error ends the job.
    pub fn receive(&mut self, now: Duration, from: RegionId, event: Event) -> Result<(), Error> {
        let party = Party::Region(from);
        let Some(seat) = self.seats.get_mut(from.index()) else { return Ok(()) };
        match event {
            Event::Frame(frame) => self.hear(now, from, &frame)?,
            Event::Refused(cause) if !matches!(seat.stage, Stage::Collected(_)) => {
                return Err(party.unreachable(&self.regions, cause));
            }
            change => {
                let since = seat.absence.take().map_or(now, |(since, _)| since);
                match change {
                    Event::Lost(cause) | Event::Refused(cause) => {
                        seat.absence = Some((since, cause))
                    }
                    _ => self.last_heard = now,
                }
                self.actions
                    .retain(|action| !matches!(action, MasterAction::Send(to, _) if *to == from));
                match seat.stage {
                    Stage::Unoffered | Stage::Collected(_) => {}
                    Stage::Offered | Stage::Joined(_) => {
                        seat.stage = Stage::Unoffered;
                        self.count_setback(from)?;
                    }
                    _ => self.interrupt(from)?,
                }
            }
        }
        self.advance(now)
    }

    /// Whether every region has run all its supersteps and reported. The job must then be closed,
    /// even after an error: whether there are results can depend on a protected edge.
    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// Tells the workers that the job has ended, and will not be taken up again.
    pub fn close(&mut self) {
        self.order_all(&Order::Close);
    }

    fn hear(&mut self, now: Duration, from: RegionId, mut frame: &[u8]) -> Result<(), Error> {
        let blame = |regions: &Regions, cause| Party::Region(from).blame(regions, cause);
        let status = codec::read(&mut frame).map_err(|cause| blame(&self.regions, cause))?;
        match (&self.seats[from.index()].stage, status) {
            (_, Status::Failed(fault)) => Err(self.failure(from, fault)),
            (Stage::Offered, status) if !matches!(status, Status::Joined(_)) => Ok(()),
            (Stage::Started | Stage::Running { .. }, Status::Interrupted(by))
                if by.index() < self.seats.len() =>
            {
                self.interrupt(by)
            }
            (Stage::Done(..), Status::NoResults(fault)) if self.run.ended.is_some() => {
                self.last_heard = now;
                self.seats[from.index()].stage = Stage::Collected(Err(self.failure(from, fault)));
                Ok(())
            }
            (_, status) => {
                self.last_heard = now;
                self.record(from, status, frame).map_err(|cause| blame(&self.regions, cause))
            }
        }
    }

    fn failure(&self, from: RegionId, fault: Fault) -> Error {
        let region = self.regions[from].name.clone();
        match fault {
            Fault::Refused(cause) => {
                Error::Refused(format!("{region} refuses the job: {}", tamed(&cause)))
            }
            Fault::Changed(cause) => Error::Changed { region, cause: tamed(&cause) },
            Fault::Disagrees(peer) => {
                Error::Disagreement(region, Party::Region(peer).name(&self.regions).to_owned())
            }
            Fault::Broke(cause) => Error::Worker { region, cause: tamed(&cause) },
        }
    }

    fn record(&mut self, from: RegionId, status: Status, bulk: &[u8]) -> Result<(), Malformed> {
        let seat = &mut self.seats[from.index()];
        seat.stage = match (&seat.stage, status) {
            (Stage::Offered, Status::Joined(roll)) => {
                seat.vertices = roll.vertices.into();
                Stage::Joined(roll)
            }
            (Stage::Started, Status::Ready) => {
                Stage::Running { done: seat.first_superstep, grant: Grant::default() }
            }
            (&Stage::Running { done, grant }, Status::Progress(next))
                if done < next && next <= grant.below =>
            {
                Stage::Running { done: next, grant }
            }
            (&Stage::Running { done, grant }, Status::Done(ending)) if grant.below > 0 => {
                Stage::Done(done, ending)
            }
            (Stage::Done(..), Status::Results(account)) if self.run.ended.is_some() => {
                let pairs = self.regions.peers(from).map(|to| (from, to));
                if !account.links.iter().map(|link| (link.from, link.to)).eq(pairs) {
                    return Err(Malformed("its results do not fit the job"));
                }
                let (collect, columns) = (self.supervision.collect, self.profile.columns.len());
                Stage::Collected(Ok(Box::new(seat.read_results(account, bulk, collect, columns)?)))
            }
            _ => return Err(OUT_OF_TURN),
        };
        Ok(())
    }

    /// Gives up the attempt under way.
    fn interrupt(&mut self, by: RegionId) -> Result<(), Error> {
        self.seats.iter_mut().for_each(|seat| seat.stage = Stage::Unoffered);
        self.run = Run::default();
        self.actions.push_back(MasterAction::Interrupted(by));
        self.count_setback(by)
    }

    fn count_setback(&mut self, by: RegionId) -> Result<(), Error> {
        self.fruitless += 1;
        let cause = || {
            format!(
                "it was lost again and again, and {MOST_FRUITLESS_ATTEMPTS} attempts got no further"
            )
        };
        match self.fruitless < MOST_FRUITLESS_ATTEMPTS {
            true => Ok(()),
            false => Err(Party::Region(by).unreachable(&self.regions, cause())),
        }
    }

    fn advance(&mut self, now: Duration) -> Result<(), Error> {
        for (region, seat) in self.regions.ids().zip(&mut self.seats) {
            if seat.absence.is_none() && matches!(seat.stage, Stage::Unoffered) {
                seat.stage = Stage::Offered;
                self.actions.push_back(MasterAction::Send(region, self.offer.clone()));
            }
        }
        let all = |is_at: fn(&Stage) -> bool| self.seats.iter().all(|seat| is_at(&seat.stage));
        if all(|stage| matches!(stage, Stage::Joined(_))) {
            self.start()?;
        } else if all(|stage| matches!(stage, Stage::Collected(_))) {
            self.finish()?;
        } else if all(|stage| matches!(stage, Stage::Done(..))) && self.run.ended.is_none() {
            self.collect(now)?;
        } else if let Some(slowest) = self.seats.iter().map(Seat::done).min().flatten() {
            self.grant(now, slowest);
        }
        Ok(())
    }

    fn start(&mut self) -> Result<(), Error> {
        let start = |seat: &mut Seat| match std::mem::replace(&mut seat.stage, Stage::Started) {
            Stage::Joined(roll) => Some(roll),
            _ => None,
        };
        let rolls: Vec<Roll> = self.seats.iter_mut().filter_map(start).collect();
        for (at, id) in self.profile.named_vertices.iter().enumerate() {
            if !rolls.iter().any(|roll| roll.has_named.get(at) == Some(&true)) {
                return Err(Error::Refused(format!("no region has the vertex {}", quoted(id))));
            }
        }
        let is_everywhere =
            |superstep: &&u32| rolls.iter().all(|roll| roll.checkpoints.contains(superstep));
        let common = rolls[0].checkpoints.iter().rev().take(GRANT as usize).find(is_everywhere);
        self.attempts += 1;
        let start = Start {
            attempt: Attempt { master: self.supervision.master, number: self.attempts },
            superstep: 0,
            vertices: self.seats.iter().map(|seat| seat.vertices).sum(),
            stamps: blake3::hash(
                Vec::from_iter(rolls.iter().map(|roll| roll.stamp)).as_flattened(),
            )
            .into(),
            mixed_direction: rolls.iter().any(|roll| roll.mixed_direction),
        };
        for ((region, seat), roll) in self.regions.ids().zip(&mut self.seats).zip(&rolls) {
            let checkpoint = if self.is_isolated { roll.checkpoints.last() } else { common };
            let superstep = checkpoint.copied().unwrap_or(0);
            seat.start_from(superstep);
            let order = codec::to_vec(&Order::Start(Start { superstep, ..start }));
            self.actions.push_back(MasterAction::Send(region, order.into()));
        }
        let earliest = self.seats.iter().map(|seat| seat.first_superstep).min().unwrap_or(0);
        if self.first_granted_at.is_some() || earliest > 0 {
            self.recoveries.push(earliest);
        }
        self.run = Run::default();
        Ok(())
    }

    fn grant(&mut self, now: Duration, slowest: u32) {
        self.first_granted_at.get_or_insert(now);
        if self.run.granted_at.is_none() || slowest > self.run.completed {
            self.run.completed = slowest;
            self.actions.push_back(MasterAction::Progress(slowest));
        }
        let taken = now.saturating_sub(*self.run.granted_at.get_or_insert(now));
        for (region, seat) in self.regions.ids().zip(&mut self.seats) {
            let reached = seat.done().filter(|_| self.is_isolated).unwrap_or(slowest);
            seat.adjust_stride(self.supervision.checkpoints, reached, taken);
            if reached > seat.furthest {
                (seat.furthest, self.fruitless) = (reached, 0);
            }
            if let Stage::Running { done, grant } = &mut seat.stage
                && (grant.below < done.saturating_add(GRANT) || grant.stride != seat.stride)
            {
                *grant = Grant { below: done.saturating_add(2 * GRANT), stride: seat.stride };
                self.actions.push_back(MasterAction::Send(
                    region,
                    codec::to_vec(&Order::Grant(*grant)).into(),
                ));
            }
        }
    }

    fn collect(&mut self, now: Duration) -> Result<(), Error> {
        let end = |seat: &Seat| match seat.stage {
            Stage::Done(done, ending) => Some((done, ending)),
            _ => None,
        };
        let ends: Vec<_> = self.seats.iter().filter_map(end).collect();
        let last = ends.iter().fold(ends[0], |last, &end| if end.0 > last.0 { end } else { last });
        if !self.is_isolated && ends.iter().any(|&end| end != last) {
            return Err(Error::System("the regions ended at different points".to_owned()));
        }
        (self.run.completed, self.run.ended) = (last.0, Some((last.1, now)));
        self.order_all(&Order::Collect);
        Ok(())
    }

    fn finish(&mut self) -> Result<(), Error> {
        let Some((ending, ended_at)) = self.run.ended.take() else { return Ok(()) };
        self.has_ended = true;
        // A job that ends early finds that out from an exchange that it does not apply.
        let applied = self.run.completed.saturating_sub(u32::from(ending != Ending::Iterations));
        let mut outcome = Outcome {
            supersteps: self.run.completed,
            iterations: applied / self.profile.schedule.phases.len() as u32,
            ending,
            compute_time: ended_at.saturating_sub(self.first_granted_at.unwrap_or(ended_at)),
            links: Vec::new(),
            timelines: Vec::new(),
            vertices: self.seats.iter().map(|seat| seat.vertices).collect(),
            recoveries: std::mem::take(&mut self.recoveries),
            columns: self.profile.columns.clone(),
            ..Outcome::idle(&self.regions)
        };
        for seat in &mut self.seats {
            if let Stage::Collected(part) = &mut seat.stage {
                let part = part.as_mut().map_err(|error| error.clone())?;
                // The floor makes none, and all other regions make the same ones.
                if outcome.releases.is_empty() {
                    outcome.releases.append(&mut part.account.releases);
                }
                outcome.links.append(&mut part.account.links);
                outcome.timelines.push(std::mem::take(&mut part.account.timeline));
                outcome.ids.push(std::mem::take(&mut part.ids));
                outcome.rows.push(std::mem::take(&mut part.rows));
            }
        }
        self.actions.push_back(MasterAction::Finished(Box::new(outcome)));
        Ok(())
    }

    /// The region that has been needed and away for longest, since when, and why.
    fn longest_absent(&self) -> Option<(RegionId, Duration, &str)> {
        let needed = self
            .regions
            .ids()
            .zip(&self.seats)
            .filter(|(_, seat)| !matches!(seat.stage, Stage::Collected(_)));
        let absent = needed.filter_map(|(region, seat)| {
            seat.absence.as_ref().map(|(since, cause)| (region, *since, &**cause))
        });
        absent.min_by_key(|absent| absent.1)
    }

    fn order_all(&mut self, order: &Order) {
        let frame = Bytes::from(codec::to_vec(order));
        self.actions
            .extend(self.regions.ids().map(|region| MasterAction::Send(region, frame.clone())));
    }
}
