//! The supersteps of one attempt, from comparing plans to the results.

use std::sync::Arc;

use tracing::debug_span;

use super::peer::Link;
use super::{Host, Post, Stop, WorkerAction};
use crate::codec;
use crate::compute::{Compute, Setting};
use crate::protocol::frames::{Account, Exchange, Fault, Grant, OUT_OF_TURN, Start, Status};
use crate::protocol::{Blame, Collect, MAX_FRAME_BYTES, Party};
use crate::site::{Entry, Results, Ticket};
use crate::{Ending, JobId, LinkUse};

pub(super) struct Run {
    pub start: Start,
    pub setting: Arc<Setting>,
    pub compute: Box<dyn Compute>,
    pub phase: Phase,
    pub superstep: u32,
    pub grant: Option<Grant>,
    /// For each peer, whether it has been sent this attempt's opening.
    pub is_greeted: Vec<bool>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    Opening,
    AwaitingGrant,
    Beginning,
    /// Holds the next peer to deal with, as `Receiving` does.
    Sending(usize),
    Receiving(usize),
    Saving,
    AwaitingCollect,
    Reporting,
    Reported,
}

impl Run {
    pub fn supersteps(&self) -> u32 {
        self.setting.profile.schedule.supersteps()
    }

    /// Does one piece of work if it can, and returns the next phase.
    pub fn advance(
        &mut self,
        ticket: &Ticket,
        collect: Collect,
        post: &mut Post,
        host: &dyn Host,
    ) -> Result<Phase, Stop> {
        let (superstep, peers) = (self.superstep, self.is_greeted.len());
        Ok(match self.phase {
            Phase::Opening => self.open(post)?,
            Phase::AwaitingGrant if self.grant.is_some() => self.pay(ticket, post, host)?,
            Phase::Beginning if superstep == self.supersteps() => done(post, Ending::Iterations),
            Phase::Beginning if self.grant.is_some_and(|grant| superstep < grant.below) => {
                let _span = debug_span!("send", superstep).entered();
                self.compute.begin(superstep).map_err(Fault::Broke)?;
                Phase::Sending(0)
            }
            Phase::Sending(at) if at < peers => {
                let link = &mut post.meter.links[at];
                let _span =
                    debug_span!("pipeline", superstep, to = post.site.regions[link.to].name)
                        .entered();
                let mut frame = codec::to_vec(&Exchange::Step(superstep));
                self.compute.write_frame(at, &mut frame).map_err(Fault::Broke)?;
                link.payload_bytes =
                    link.payload_bytes.saturating_add(crate::transport::framed_length(frame.len()));
                post.actions.push_back(WorkerAction::SendPayload(link.to, superstep, frame.into()));
                Phase::Sending(at + 1)
            }
            Phase::Sending(_) => {
                debug_span!("local", superstep).in_scope(|| self.compute.work_locally());
                Phase::Receiving(0)
            }
            Phase::Receiving(at) if at < peers => {
                let peer = &mut post.peers[at];
                let Some((sent_in, frame)) = peer.inbox.pop_front() else { return Ok(self.phase) };
                let _span =
                    debug_span!("gather", superstep, from = post.site.regions[peer.region].name)
                        .entered();
                let read = if sent_in == superstep {
                    self.compute.read_frame(at, &frame)
                } else {
                    Err(OUT_OF_TURN)
                };
                read.map_err(|cause| Stop::Violated(Party::Region(peer.region), cause))?;
                Phase::Receiving(at + 1)
            }
            Phase::Receiving(_) => {
                let _span = debug_span!("apply", superstep).entered();
                let ending = self.compute.apply().map_err(Fault::Broke)?;
                self.superstep += 1;
                crate::metrics::set_superstep(self.superstep);
                post.tell(&Status::Progress(self.superstep));
                ending.map_or(Phase::Saving, |ending| done(post, ending))
            }
            Phase::Saving => self.save(ticket, post, host),
            Phase::Reporting => self.report(ticket.id, collect, post, host)?,
            waiting => waiting,
        })
    }

    /// Greets each peer once it is connected, and compares plans with it.
    fn open(&mut self, post: &mut Post) -> Result<Phase, Stop> {
        let mut next = Phase::AwaitingGrant;
        for (at, (peer, is_greeted)) in post.peers.iter().zip(&mut self.is_greeted).enumerate() {
            let (party, own_plans) = (Party::Region(peer.region), self.compute.plan_digest(at));
            if let Link::Refused(cause) = &peer.link {
                return Err(
                    Fault::Broke(party.unreachable(&post.site.regions, cause).to_string()).into()
                );
            }
            if peer.link == Link::Up && !std::mem::replace(is_greeted, true) {
                let opening = codec::to_vec(&Exchange::Opening(self.start.attempt, own_plans));
                post.actions.push_back(WorkerAction::Send(party, opening.into()));
            }
            match peer.plans(self.start.attempt) {
                None => next = Phase::Opening,
                Some(plans) if plans == own_plans => {}
                Some(_) => return Err(Fault::Disagrees(peer.region).into()),
            }
        }
        if next == Phase::AwaitingGrant {
            post.tell(&Status::Ready);
        }
        Ok(next)
    }

    /// A grant means that every region has agreed, so no budget goes to a job that cannot start.
    fn pay(&self, ticket: &Ticket, post: &mut Post, host: &dyn Host) -> Result<Phase, Stop> {
        let lineup = blake3::keyed_hash(&self.start.stamps, &self.start.vertices.to_le_bytes());
        if let Some(entry) = post.site.debit(ticket, lineup)? {
            post.log(host, ticket.id, &entry)?;
        }
        post.site.checkpoints(ticket).remove_after(self.superstep);
        post.note(host, ticket.id, &Entry::Running { superstep: self.superstep });
        post.meter.is_running = true;
        Ok(Phase::Beginning)
    }

    /// A checkpoint that cannot be written is no reason to stop: the earlier ones still serve.
    fn save(&self, ticket: &Ticket, post: &mut Post, host: &dyn Host) -> Phase {
        let (superstep, stride) = (self.superstep, self.grant.and_then(|grant| grant.stride));
        if superstep < self.supersteps() && stride.is_some_and(|stride| superstep % stride == 0) {
            let _span = debug_span!("checkpoint", superstep).entered();
            let saved = post.site.checkpoints(ticket).save(superstep, |out| {
                post.meter.save(out);
                self.compute.save(out);
            });
            match saved {
                Ok(()) => post.note(host, ticket.id, &Entry::Checkpoint { superstep }),
                Err(cause) => tracing::warn!("{cause}; going on without this checkpoint"),
            }
        }
        Phase::Beginning
    }

    fn report(
        &mut self,
        job: JobId,
        collect: Collect,
        post: &mut Post,
        host: &dyn Host,
    ) -> Result<Phase, Stop> {
        post.note(host, job, &Entry::Computed { supersteps: self.superstep });
        let status = match self.results(job, collect, post, host)? {
            Ok(frame) => frame,
            Err(fault) => {
                post.note(host, job, &Entry::Failed { cause: &fault.describe(&post.site.regions) });
                codec::to_vec(&Status::NoResults(fault))
            }
        };
        post.actions.push_back(WorkerAction::Send(Party::Master, status.into()));
        Ok(Phase::Reported)
    }

    /// Stores the region's results, and returns the master's frame of them.
    ///
    /// The outer error is a fault of the disk, after which the job can be taken up again. The inner
    /// one may depend on a protected edge, so the job must end just as it would without it.
    fn results(
        &mut self,
        job: JobId,
        collect: Collect,
        post: &mut Post,
        host: &dyn Host,
    ) -> Result<Result<Vec<u8>, Fault>, Stop> {
        let private_edges = self.setting.private_edges.as_ref();
        if let Some(Err(cause)) = private_edges.map(|private| &private.graph) {
            return Ok(Err(Fault::Refused(cause.clone())));
        }
        let mut frame = codec::to_vec(&Status::Results(self.account(post)));
        let (ids, mut rows) = match self.compute.output() {
            Ok(output) => output,
            Err(cause) => return Ok(Err(Fault::Broke(cause))),
        };
        let (input, columns) = (self.setting.profile.input, &self.setting.profile.columns);
        let results = Results { ids, input, columns, rows: &rows };
        post.site.holdings.keep_results(job, results).map_err(Fault::Broke)?;
        if collect == Collect::Nothing {
            codec::write_array::<f64>(&mut frame, &[]);
            return Ok(Ok(frame));
        }

        let mut id_lines = (collect == Collect::RowsAndIds).then(|| ids.to_lines());
        if let Some((public_ids, public_rows)) = self.compute.without_private_vertices(&rows) {
            (id_lines, rows) = (id_lines.and(Some(public_ids.to_lines())), public_rows);
        }
        id_lines.iter().for_each(|lines| codec::write_array(&mut frame, lines.as_bytes()));
        codec::write_array(&mut frame, &rows);
        if frame.len() as u64 > MAX_FRAME_BYTES {
            let cause = "its results are past the limit of 4 GiB for collection";
            return Ok(Err(Fault::Broke(cause.to_owned())));
        }
        post.log(host, job, &Entry::Collected { rows: rows.len() / columns.len() })?;
        Ok(Ok(frame))
    }

    fn account(&self, post: &Post) -> Account {
        let link = |(at, link): (_, &LinkUse)| LinkUse {
            noise_scale: self.compute.noise_scale(at),
            ..*link
        };
        Account {
            links: post.meter.links.iter().enumerate().map(link).collect(),
            timeline: post.meter.timeline.clone(),
            releases: self.compute.releases().to_vec(),
        }
    }
}

fn done(post: &mut Post, ending: Ending) -> Phase {
    post.tell(&Status::Done(ending));
    Phase::AwaitingCollect
}
