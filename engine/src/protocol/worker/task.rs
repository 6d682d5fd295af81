//! One attempt at one job: joining it, setting it up, and what it waits for.

use std::sync::Arc;
use std::time::Duration;

use tracing::info_span;

use super::peer::Link;
use super::run::{Phase, Run};
use super::{Host, Post, Stop};
use crate::JobId;
use crate::codec::Malformed;
use crate::compute::Setting;
use crate::protocol::frames::{Attempt, OUT_OF_TURN, Offer, Order, Roll, Start, Status};
use crate::protocol::{Collect, MAX_FRAME_BYTES, Party, SMALL_FRAME_BYTES};
use crate::site::{Admitted, Entry, Ticket};

pub(super) struct Task {
    offer: Offer,
    ticket: Ticket,
    /// How many peers it exchanges frames with: all, or none if the job is isolated.
    peers: usize,
    state: State,
}

enum State {
    /// With the master's order to start, once that has come.
    Joined(Option<Box<Admitted>>, Option<Start>),
    Running(Box<Run>),
}

impl Task {
    pub fn join(offer: Offer, post: &mut Post, host: &dyn Host) -> Result<Self, Stop> {
        let _span = info_span!("load").entered();
        let (job, collects) = (&offer.job, offer.collect != Collect::Nothing);
        post.meter.attend(offer.id);
        let entry = Entry::Offered {
            data: &job.data,
            algorithm: &job.algorithm,
            settings: &job.settings,
            pipeline: &job.pipeline.name,
            epsilon: job.epsilon,
            noise_seed: job.noise_seed.is_some(),
            collects,
        };
        post.log(host, offer.id, &entry)?;
        let (admitted, ticket) = post.site.admit(offer.id, job, collects)?;
        let Admitted { program, shard, pipeline, private_edges } = &admitted;
        for (peer, border) in post.peers.iter_mut().zip(&shard.borders) {
            // No edge takes more than an address, a group and a value, and then a release's input.
            let most = border.listed_edges() as u64 * (12 * program.profile.width as u64 + 16);
            peer.frame_limit = match private_edges {
                Some(_) => MAX_FRAME_BYTES,
                None => MAX_FRAME_BYTES.min(SMALL_FRAME_BYTES + most),
            };
            if matches!(peer.link, Link::Refused(_)) {
                peer.link = Link::untried();
            }
        }
        post.tell(&Status::Joined(Roll {
            vertices: shard.ids.len() as u32,
            has_named: program
                .profile
                .named_vertices
                .iter()
                .map(|id| shard.ids.find(id).is_some())
                .collect(),
            stamp: ticket.noise.stamp(),
            checkpoints: post.site.checkpoints(&ticket).intact(),
            mixed_direction: shard.mixed_direction,
        }));
        let peers = if pipeline.is_isolated() { 0 } else { post.peers.len() };
        Ok(Self { offer, ticket, peers, state: State::Joined(Some(Box::new(admitted)), None) })
    }

    pub fn id(&self) -> JobId {
        self.offer.id
    }

    pub fn has_peers(&self) -> bool {
        self.peers > 0
    }

    fn run(&self) -> Option<&Run> {
        if let State::Running(run) = &self.state { Some(run) } else { None }
    }

    pub fn attempt(&self) -> Option<Attempt> {
        self.run().map(|run| run.start.attempt)
    }

    pub fn is_exchanging(&self) -> bool {
        self.has_peers()
            && self.run().is_some_and(|run| {
                matches!(
                    run.phase,
                    Phase::Beginning | Phase::Sending(_) | Phase::Receiving(_) | Phase::Saving
                )
            })
    }

    pub fn has_reported(&self) -> bool {
        self.run().is_some_and(|run| run.phase == Phase::Reported)
    }

    /// Whether the attempt could miss a frame if the connection to this peer ended now.
    pub fn relies_on(&self, peer: usize) -> bool {
        self.run().is_some_and(|run| {
            let is_done =
                matches!(run.phase, Phase::AwaitingCollect | Phase::Reporting | Phase::Reported);
            !is_done && run.is_greeted.get(peer) == Some(&true)
        })
    }

    /// Whom it is waiting for, and how long it will.
    pub fn awaited(&self, post: &Post) -> (Party, Duration) {
        let deadlines = self.offer.deadlines;
        let peers = &post.peers[..self.peers];
        let peer = self.run().and_then(|run| match run.phase {
            Phase::Receiving(at) => peers.get(at),
            Phase::Opening => (peers.iter().find(|peer| peer.link != Link::Up))
                .or_else(|| peers.iter().find(|peer| peer.plans(run.start.attempt).is_none())),
            _ => None,
        });
        match peer {
            Some(peer) if peer.link == Link::Up => (Party::Region(peer.region), deadlines.work),
            Some(peer) => (Party::Region(peer.region), deadlines.connection),
            // The master gives up first, since it knows which region it is waiting for.
            None => (
                Party::Master,
                deadlines.work.saturating_add(deadlines.connection).saturating_mul(2),
            ),
        }
    }

    pub fn obey(&mut self, order: &Order) -> Result<(), Malformed> {
        match (&mut self.state, order) {
            (State::Joined(_, start @ None), Order::Start(order)) => *start = Some(*order),
            (State::Running(run), Order::Grant(grant)) if run.phase != Phase::Opening => {
                run.grant = Some(*grant)
            }
            (State::Running(run), Order::Collect) if run.phase == Phase::AwaitingCollect => {
                run.phase = Phase::Reporting;
            }
            _ => return Err(OUT_OF_TURN),
        }
        Ok(())
    }

    /// Does one piece of work, and says whether there was any.
    pub fn advance(&mut self, post: &mut Post, host: &dyn Host) -> Result<bool, Stop> {
        match &mut self.state {
            State::Joined(admitted, start) => {
                let Some((start, admitted)) =
                    start.and_then(|start| Some((start, admitted.take()?)))
                else {
                    return Ok(false);
                };
                self.state = State::Running(Box::new(self.prepare(*admitted, start, post)?));
                Ok(true)
            }
            State::Running(run) => {
                let (before, began) = ((run.phase, run.superstep), host.now());
                run.phase = run.advance(&self.ticket, self.offer.collect, post, host)?;
                if before.0 != run.phase
                    && matches!(
                        before.0,
                        Phase::Beginning | Phase::Sending(_) | Phase::Receiving(_)
                    )
                    && before.1 < run.supersteps()
                {
                    post.meter.time(before.1, began, host.now());
                }
                Ok(before.0 != run.phase)
            }
        }
    }

    fn prepare(&self, admitted: Admitted, start: Start, post: &mut Post) -> Result<Run, Stop> {
        let _span = info_span!("prepare").entered();
        let Admitted { program, pipeline, mut shard, private_edges } = admitted;
        if start.superstep > program.schedule().supersteps() {
            return Err(Stop::Violated(Party::Master, OUT_OF_TURN));
        }
        shard.borders.truncate(self.peers);
        if start.mixed_direction && !program.profile.input.is_undirected() {
            // An undirected shard lists each edge both ways, so it serves as a mixed one.
            (shard.undirected, shard.mixed_direction) = (false, true);
        }
        let setting = Arc::new(Setting {
            job: self.offer.job.clone(),
            profile: program.profile,
            vertices: if pipeline.is_isolated() { shard.ids.len() as u64 } else { start.vertices },
            pipeline,
            region: post.site.region,
            private_edges,
            noise: self.ticket.noise.clone(),
            lab: post.lab.clone(),
        });
        let mut compute = (program.start)(shard, Arc::clone(&setting));
        let checkpoints = post.site.checkpoints(&self.ticket);
        let restore =
            |mut saved: &[u8]| post.meter.restore(&mut saved).and_then(|()| compute.restore(saved));
        if start.superstep > 0 && !checkpoints.load(start.superstep, restore) {
            return Err(Stop::Interrupted(post.site.region));
        }
        Ok(Run {
            start,
            setting,
            compute,
            phase: Phase::Opening,
            superstep: start.superstep,
            grant: None,
            is_greeted: vec![false; self.peers],
        })
    }
}
