mod meter;
mod peer;
mod run;
mod task;

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use pregion_dc_config::RegionId;

use self::meter::Meter;
use self::peer::{Link, Peer};
use self::task::Task;
use super::frames::{Fault, OUT_OF_TURN, Offer, Order, Status};
use super::{Blame, Event, Party, SMALL_FRAME_BYTES};
use crate::audit::Lab;
use crate::codec::{self, Malformed};
use crate::site::Entry;
use crate::{JobId, Site};

/// A master that has no job under way here may keep others waiting for no longer than this.
const IDLE_MASTER: Duration = Duration::from_secs(60);
const KEY_CHECK_INTERVAL: Duration = Duration::from_secs(60);

/// Carries out job after job for one region.
///
/// [`receive`](Self::receive) only takes note of an event. The work happens in
/// [`poll`](Self::poll), a piece at a time, so that each frame can leave as soon as it is ready.
/// Whatever goes wrong ends a job or a connection, and never the worker.
pub struct Worker {
    post: Post,
    duty: Duty,
    /// When it last had anything to do.
    last_active: Duration,
    next_key_check: Duration,
}

/// What a worker may ask of the machine that it runs on.
pub trait Host {
    /// The time, from any fixed moment.
    fn now(&self) -> Duration;

    /// How many bytes the transport has ever sent to a party.
    fn wire_bytes(&self, to: Party) -> u64;
}

/// What a worker wants done.
#[derive(Debug)]
#[non_exhaustive]
pub enum WorkerAction {
    /// Deliver a frame that belongs to no superstep.
    Send(Party, Bytes),
    /// Deliver this superstep's frame to a peer.
    SendPayload(RegionId, u32, Bytes),
    /// End the connection, and pass on no more of its frames.
    Disconnect(Party),
}

/// What outlasts a job.
struct Post {
    site: Site,
    peers: Vec<Peer>,
    meter: Meter,
    actions: VecDeque<WorkerAction>,
    lab: Option<Arc<Lab>>,
}

enum Duty {
    NoMaster,
    /// A master is connected, and has offered nothing yet.
    Free,
    /// With whether it keeps its connections to peers from an earlier attempt.
    Offered(Box<Offer>, bool),
    Working(Box<Task>),
    /// The attempt has failed or was interrupted. Orders that were on their way are ignored.
    Halted {
        may_resume: bool,
    },
}

/// Why an attempt ends early.
enum Stop {
    /// For want of this region.
    Interrupted(RegionId),
    Failed(Fault),
    Violated(Party, Malformed),
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Self::Failed(fault)
    }
}

impl Worker {
    /// A worker that waits for a master.
    pub fn new(site: Site) -> Self {
        let post = Post {
            peers: site.regions.peers(site.region).map(Peer::new).collect(),
            meter: Meter::new(&site.regions, site.region),
            site,
            actions: VecDeque::new(),
            lab: None,
        };
        Self {
            post,
            duty: Duty::NoMaster,
            last_active: Duration::ZERO,
            next_key_check: Duration::ZERO,
        }
    }

    pub(crate) fn with_lab(mut self, lab: Option<Arc<Lab>>) -> Self {
        self.post.lab = lab;
        self
    }

    /// Takes note of news about a party.
    pub fn receive(&mut self, host: &dyn Host, from: Party, event: Event) {
        if !matches!(event, Event::Frame(_)) {
            self.post.actions.retain(|action| action.party() != from);
        }
        let noted = match from {
            Party::Master => self.hear_master(host, event),
            Party::Region(region) => self.hear_peer(region, event),
        };
        if let Err(stop) = noted {
            self.stop(host, stop);
        }
    }

    /// Works until there is something to do, or nothing to work on.
    pub fn poll(&mut self, host: &dyn Host) -> Option<WorkerAction> {
        if host.now() >= self.next_key_check {
            self.next_key_check = host.now().saturating_add(KEY_CHECK_INTERVAL);
            let in_hand = if let Duty::Working(task) = &self.duty { Some(task.id()) } else { None };
            self.post.site.expire_keys(in_hand);
        }
        while self.post.actions.is_empty() {
            let worked = match &mut self.duty {
                Duty::Offered(offer, _) => Task::join(Offer::clone(offer), &mut self.post, host)
                    .map(|task| {
                        self.duty = Duty::Working(Box::new(task));
                        true
                    }),
                Duty::Working(task) => task.advance(&mut self.post, host),
                _ => Ok(false),
            };
            match worked {
                Ok(true) => {}
                Ok(false) if host.now() < self.deadline() => break,
                Ok(false) => self.give_up_waiting(host),
                Err(stop) => self.stop(host, stop),
            }
            self.last_active = host.now();
        }
        self.post.actions.pop_front()
    }

    /// When to call [`Worker::poll`] if nothing happens sooner.
    pub fn deadline(&self) -> Duration {
        self.last_active.saturating_add(match &self.duty {
            Duty::NoMaster => Duration::MAX,
            Duty::Working(task) => task.awaited(&self.post).1,
            _ => IDLE_MASTER,
        })
    }

    pub(crate) fn is_exchanging(&self) -> bool {
        matches!(&self.duty, Duty::Working(task) if task.is_exchanging())
    }

    /// Whether it needs connections to the other regions.
    pub fn wants_peers(&self) -> bool {
        match &self.duty {
            Duty::Offered(_, keeps_peers) => *keeps_peers,
            Duty::Working(task) => task.has_peers(),
            Duty::Halted { may_resume } => *may_resume,
            Duty::NoMaster | Duty::Free => false,
        }
    }

    /// The largest frame that a party has reason to send now.
    pub fn frame_limit(&self, from: Party) -> u64 {
        match from {
            Party::Region(region) => self.post.peer(region).map_or(0, |peer| peer.frame_limit),
            Party::Master => SMALL_FRAME_BYTES,
        }
    }

    fn hear_master(&mut self, host: &dyn Host, event: Event) -> Result<(), Stop> {
        self.last_active = host.now();
        let Event::Frame(frame) = event else {
            let next = if event == Event::Connected { Duty::Free } else { Duty::NoMaster };
            self.leave(host, &Entry::Interrupted { cause: "the master went away" }, next);
            return Ok(());
        };
        let violated = |cause| Stop::Violated(Party::Master, cause);
        match (codec::read(&mut &frame[..]).map_err(violated)?, &mut self.duty) {
            (_, Duty::NoMaster) => {}
            (Order::Offer(offer), _) => {
                let cause = "the master began another attempt";
                self.leave(
                    host,
                    &Entry::Interrupted { cause },
                    Duty::Offered(offer, self.wants_peers()),
                );
            }
            (Order::Close, Duty::Working(task)) if task.has_reported() => {
                self.post.site.forget(&task.id().to_string());
                self.leave(host, &Entry::Finished, Duty::NoMaster);
                self.post.actions.push_back(WorkerAction::Disconnect(Party::Master));
            }
            (order, Duty::Working(task)) => task.obey(&order).map_err(violated)?,
            (_, Duty::Halted { .. }) => {}
            _ => return Err(violated(OUT_OF_TURN)),
        }
        Ok(())
    }

    fn hear_peer(&mut self, region: RegionId, event: Event) -> Result<(), Stop> {
        let Some(at) = self.post.peers.iter().position(|peer| peer.region == region) else {
            return Ok(());
        };
        let task = if let Duty::Working(task) = &self.duty { Some(task) } else { None };
        let peer = &mut self.post.peers[at];
        peer.set_link(match event {
            Event::Frame(frame) => {
                let taken = peer.take_in(&frame, task.and_then(|task| task.attempt()));
                return taken.map_err(|cause| Stop::Violated(Party::Region(region), cause));
            }
            Event::Connected => Link::Up,
            Event::Lost(cause) => Link::Down(cause),
            Event::Refused(cause) => Link::Refused(cause),
            _ => return Ok(()),
        });
        if task.is_some_and(|task| task.relies_on(at)) {
            Err(Stop::Interrupted(region))
        } else {
            Ok(())
        }
    }

    fn give_up_waiting(&mut self, host: &dyn Host) {
        let (party, waited) = match &self.duty {
            Duty::Working(task) => task.awaited(&self.post),
            _ => (Party::Master, IDLE_MASTER),
        };
        let (name, waited) = (party.name(&self.post.site.regions), waited.as_secs());
        let Party::Region(region) = party else {
            let cause = format!("no order from the master in {waited} s");
            self.leave(host, &Entry::Interrupted { cause: &cause }, Duty::NoMaster);
            return self.post.actions.push_back(WorkerAction::Disconnect(Party::Master));
        };
        let cause = match self.post.peer(region).map(|peer| &peer.link) {
            Some(Link::Down(cause)) => {
                format!("no connection to {name}: {cause} (waited {waited} s)")
            }
            _ => format!("nothing came from {name} in {waited} s"),
        };
        self.stop(host, Fault::Broke(cause).into());
    }

    fn stop(&mut self, host: &dyn Host, stop: Stop) {
        let regions = &self.post.site.regions;
        let fault = match stop {
            Stop::Failed(fault) => fault,
            Stop::Interrupted(by) => {
                let cause = match by == self.post.site.region {
                    true => "its checkpoint cannot be used".to_owned(),
                    false => format!("the connection to {} ended", regions[by].name),
                };
                self.leave(
                    host,
                    &Entry::Interrupted { cause: &cause },
                    Duty::Halted { may_resume: true },
                );
                return self.post.tell(&Status::Interrupted(by));
            }
            Stop::Violated(party, cause) => {
                let cause = party.blame(regions, cause).to_string();
                tracing::warn!("{cause}");
                self.post.actions.push_back(WorkerAction::Disconnect(party));
                let Party::Region(region) = party else {
                    return self.leave(host, &Entry::Failed { cause: &cause }, Duty::NoMaster);
                };
                let peers = self.post.peers.iter_mut();
                peers
                    .filter(|peer| peer.region == region)
                    .for_each(|peer| peer.set_link(Link::Down(cause.clone())));
                if !matches!(self.duty, Duty::Working(_)) {
                    return;
                }
                Fault::Broke(cause)
            }
        };
        let cause = &fault.describe(&self.post.site.regions);
        let entry = match fault {
            Fault::Refused(_) | Fault::Changed(_) => Entry::Refused { cause },
            Fault::Broke(_) | Fault::Disagrees(_) => Entry::Failed { cause },
        };
        self.leave(host, &entry, Duty::Halted { may_resume: false });
        self.post.tell(&Status::Failed(fault));
    }

    /// Drops the job in hand, if any, and logs why.
    fn leave(&mut self, host: &dyn Host, why: &Entry, next: Duty) {
        let job = match std::mem::replace(&mut self.duty, next) {
            Duty::Offered(offer, _) => offer.id,
            Duty::Working(task) => task.id(),
            _ => return,
        };
        self.post.peers.iter_mut().for_each(|peer| peer.inbox.clear());
        self.post.note(host, job, why);
        self.last_active = host.now();
    }
}

impl Post {
    fn peer(&self, region: RegionId) -> Option<&Peer> {
        self.peers.iter().find(|peer| peer.region == region)
    }

    fn tell(&mut self, status: &Status) {
        self.actions.push_back(WorkerAction::Send(Party::Master, codec::to_vec(status).into()));
    }

    /// Adds a line to the log that the job must not go on without.
    fn log(&mut self, host: &dyn Host, job: JobId, entry: &Entry) -> Result<(), Fault> {
        let named =
            |(party, bytes): (Party, u64)| (party.name(&self.site.regions).to_owned(), bytes);
        let sent = self.meter.read(host).into_iter().map(named).collect();
        self.site.log(job, entry, &sent).map_err(Fault::Broke)
    }

    /// Adds a line to the log, if there is room.
    fn note(&mut self, host: &dyn Host, job: JobId, entry: &Entry) {
        if let Err(Fault::Broke(cause)) = self.log(host, job, entry) {
            tracing::warn!("{cause}");
        }
    }
}

impl WorkerAction {
    fn party(&self) -> Party {
        match *self {
            Self::Send(party, _) | Self::Disconnect(party) => party,
            Self::SendPayload(region, ..) => Party::Region(region),
        }
    }
}
