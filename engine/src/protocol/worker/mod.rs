//! A worker's life between attempts: what it does with each event, and how an attempt ends.

mod abort;
mod attempt;
mod host;
mod meter;
mod peer;
mod resources;
mod supersteps;

use std::sync::Arc;
use std::time::Duration;

use pregion_common::codec::{self, Malformed};
use pregion_compute::AuditHooks;
use pregion_dc_config::RegionId;
use pregion_transport::{Event, Party, SMALL_FRAME_BYTES};

use self::abort::Abort;
use self::attempt::Attempt;
pub use self::host::{Host, WorkerAction};
use self::peer::ConnectionState;
use self::resources::WorkerResources;
use super::messages::{OUT_OF_TURN, Offer, Order, Status};
use crate::failure::{WorkerFailure, protocol_error};
use crate::site::{LogEvent, Site};

/// A master that has no job under way here may keep others waiting for no longer than this.
const IDLE_MASTER_TIMEOUT: Duration = Duration::from_secs(60);
const KEY_CHECK_INTERVAL: Duration = Duration::from_secs(60);

/// Carries out job after job for one region.
///
/// [`receive`](Self::receive) only takes note of an event. The work happens in
/// [`poll`](Self::poll), a piece at a time, so that each frame can leave as soon as it is ready.
/// Whatever goes wrong ends a job or a connection, and never the worker.
pub struct Worker {
    resources: WorkerResources,
    state: WorkerState,
    last_active_at: Duration,
    next_key_check_at: Duration,
}

enum WorkerState {
    NoMaster,
    /// A master is connected, and has offered nothing yet.
    Idle,
    Offered {
        offer: Box<Offer>,
        /// Whether connections to peers remain from an earlier attempt.
        keeps_peers: bool,
    },
    Working(Box<Attempt>),
    /// The attempt has failed or was interrupted. Orders that were on their way are ignored.
    Aborted {
        may_resume: bool,
    },
}

impl WorkerState {
    fn attempt(&self) -> Option<&Attempt> {
        match self {
            Self::Working(attempt) => Some(attempt),
            _ => None,
        }
    }
}

impl Worker {
    /// A worker that waits for a master.
    pub fn new(site: Site) -> Self {
        Self {
            resources: WorkerResources::new(site),
            state: WorkerState::NoMaster,
            last_active_at: Duration::ZERO,
            next_key_check_at: Duration::ZERO,
        }
    }

    pub(crate) fn with_hooks(mut self, hooks: Option<Arc<AuditHooks>>) -> Self {
        self.resources.hooks = hooks;
        self
    }

    /// Takes note of an event on a party's connection.
    pub fn receive(&mut self, host: &dyn Host, from: Party, event: Event) {
        if !matches!(event, Event::Frame(_)) {
            // What was meant for the old connection must not reach the new one.
            self.resources.actions.retain(|action| action.party() != from);
        }
        let handled = match from {
            Party::Master => self.handle_master(host, event),
            Party::Region(region) => self.handle_peer(region, event),
        };
        if let Err(abort) = handled {
            self.abort(host, abort);
        }
    }

    /// Works until there is something to do, or nothing to work on.
    pub fn poll(&mut self, host: &dyn Host) -> Option<WorkerAction> {
        if host.now() >= self.next_key_check_at {
            self.next_key_check_at = host.now().saturating_add(KEY_CHECK_INTERVAL);
            self.resources.site.expire_keys(self.state.attempt().map(Attempt::job_id));
        }
        while self.resources.actions.is_empty() {
            match self.work(host) {
                Ok(true) => {}
                Ok(false) if host.now() < self.deadline() => break,
                Ok(false) => self.time_out(host),
                Err(abort) => self.abort(host, abort),
            }
            self.last_active_at = host.now();
        }
        self.resources.actions.pop_front()
    }

    /// When to call [`Worker::poll`] if nothing happens sooner.
    pub fn deadline(&self) -> Duration {
        match self.state {
            WorkerState::NoMaster => Duration::MAX,
            _ => self.last_active_at.saturating_add(self.waiting_for().1),
        }
    }

    /// Whether it needs connections to the other regions.
    pub fn wants_peers(&self) -> bool {
        match &self.state {
            WorkerState::Offered { keeps_peers, .. } => *keeps_peers,
            WorkerState::Working(attempt) => attempt.has_peers(),
            WorkerState::Aborted { may_resume } => *may_resume,
            WorkerState::NoMaster | WorkerState::Idle => false,
        }
    }

    /// The largest frame that a party has reason to send now.
    pub fn frame_limit(&self, from: Party) -> u64 {
        match from {
            Party::Region(region) => self.resources.peer(region).map_or(0, |peer| peer.frame_limit),
            Party::Master => SMALL_FRAME_BYTES,
        }
    }

    pub(crate) fn is_exchanging(&self) -> bool {
        self.state.attempt().is_some_and(Attempt::is_exchanging)
    }

    /// Does one piece of work, and says whether there was any.
    fn work(&mut self, host: &dyn Host) -> Result<bool, Abort> {
        match &mut self.state {
            WorkerState::Offered { offer, .. } => {
                let attempt = Attempt::join(Offer::clone(offer), &mut self.resources, host)?;
                self.state = WorkerState::Working(Box::new(attempt));
                Ok(true)
            }
            WorkerState::Working(attempt) => attempt.advance(&mut self.resources, host),
            _ => Ok(false),
        }
    }

    /// Whom it is waiting for, and for how long it will.
    fn waiting_for(&self) -> (Party, Duration) {
        match self.state.attempt() {
            Some(attempt) => attempt.waiting_for(&self.resources),
            None => (Party::Master, IDLE_MASTER_TIMEOUT),
        }
    }

    fn handle_master(&mut self, host: &dyn Host, event: Event) -> Result<(), Abort> {
        self.last_active_at = host.now();
        let Event::Frame(frame) = event else {
            let next =
                if event == Event::Connected { WorkerState::Idle } else { WorkerState::NoMaster };
            self.drop_job(host, &LogEvent::Interrupted { cause: "the master went away" }, next);
            return Ok(());
        };
        let violation = |cause| Abort::ProtocolViolation(Party::Master, cause);
        match (codec::read(&mut &frame[..]).map_err(violation)?, &mut self.state) {
            (_, WorkerState::NoMaster) => {}
            (Order::Offer(offer), _) => {
                let cause = "the master began another attempt";
                let next = WorkerState::Offered { offer, keeps_peers: self.wants_peers() };
                self.drop_job(host, &LogEvent::Interrupted { cause }, next);
            }
            (Order::Close, WorkerState::Working(attempt)) if attempt.has_reported() => {
                self.resources.site.remove_job_files(&attempt.job_id().to_string());
                self.drop_job(host, &LogEvent::Finished, WorkerState::NoMaster);
                self.resources.disconnect(Party::Master);
            }
            (order, WorkerState::Working(attempt)) => {
                attempt.handle_order(&order).map_err(violation)?
            }
            (_, WorkerState::Aborted { .. }) => {}
            _ => return Err(violation(OUT_OF_TURN)),
        }
        Ok(())
    }

    fn handle_peer(&mut self, region: RegionId, event: Event) -> Result<(), Abort> {
        let Some(position) = self.resources.peer_position(region) else { return Ok(()) };
        let peer = &mut self.resources.peers[position];
        let attempt = self.state.attempt();
        let connection = match event {
            Event::Frame(frame) => {
                return peer
                    .receive(&frame, attempt.and_then(Attempt::id))
                    .map_err(|cause| Abort::ProtocolViolation(Party::Region(region), cause));
            }
            Event::Connected => ConnectionState::Up,
            Event::Lost(cause) => ConnectionState::Down(cause),
            Event::Refused(cause) => ConnectionState::Refused(cause),
            _ => return Ok(()),
        };
        peer.set_connection(connection);
        if attempt.is_some_and(|attempt| attempt.relies_on(position)) {
            return Err(Abort::Interrupted(region));
        }
        Ok(())
    }

    fn time_out(&mut self, host: &dyn Host) {
        let (party, waited) = self.waiting_for();
        let waited = waited.as_secs();
        let Party::Region(region) = party else {
            let cause = &format!("no order from the master in {waited} s");
            self.drop_job(host, &LogEvent::Interrupted { cause }, WorkerState::NoMaster);
            return self.resources.disconnect(Party::Master);
        };
        let name = party.name(&self.resources.site.regions);
        let cause = match self.resources.peer(region).map(|peer| &peer.connection) {
            Some(ConnectionState::Down(cause)) => {
                format!("no connection to {name}: {cause} (waited {waited} s)")
            }
            _ => format!("nothing came from {name} in {waited} s"),
        };
        self.fail(host, WorkerFailure::Other(cause));
    }

    fn abort(&mut self, host: &dyn Host, abort: Abort) {
        match abort {
            Abort::Failed(failure) => self.fail(host, failure),
            Abort::Interrupted(lost) => self.interrupt(host, lost),
            Abort::ProtocolViolation(party, cause) => self.reject(host, party, cause),
        }
    }

    fn fail(&mut self, host: &dyn Host, failure: WorkerFailure) {
        let cause = &failure.describe(&self.resources.site.regions);
        let event = if failure.is_refusal() {
            LogEvent::Refused { cause }
        } else {
            LogEvent::Failed { cause }
        };
        self.drop_job(host, &event, WorkerState::Aborted { may_resume: false });
        self.resources.send_status(&Status::Failed(failure));
    }

    fn interrupt(&mut self, host: &dyn Host, lost: RegionId) {
        let site = &self.resources.site;
        let cause = &if lost == site.region {
            "its checkpoint cannot be used".to_owned()
        } else {
            format!("the connection to {} ended", site.regions[lost].name)
        };
        let next = WorkerState::Aborted { may_resume: true };
        self.drop_job(host, &LogEvent::Interrupted { cause }, next);
        self.resources.send_status(&Status::Interrupted(lost));
    }

    /// Disconnects a party that broke the protocol, and fails the job if there is one.
    fn reject(&mut self, host: &dyn Host, party: Party, cause: Malformed) {
        let cause = protocol_error(party, &self.resources.site.regions, cause).to_string();
        tracing::warn!("{cause}");
        self.resources.disconnect(party);
        let Party::Region(region) = party else {
            return self.drop_job(host, &LogEvent::Failed { cause: &cause }, WorkerState::NoMaster);
        };
        if let Some(position) = self.resources.peer_position(region) {
            self.resources.peers[position].set_connection(ConnectionState::Down(cause.clone()));
        }
        if self.state.attempt().is_some() {
            self.fail(host, WorkerFailure::Other(cause));
        }
    }

    /// Moves to the `next` state. If there was a job, logs the `event` that ends it here.
    fn drop_job(&mut self, host: &dyn Host, event: &LogEvent, next: WorkerState) {
        let job = match std::mem::replace(&mut self.state, next) {
            WorkerState::Offered { offer, .. } => offer.id,
            WorkerState::Working(attempt) => attempt.job_id(),
            _ => return,
        };
        self.resources.peers.iter_mut().for_each(|peer| peer.queue.clear());
        self.resources.log_or_warn(host, job, event);
        self.last_active_at = host.now();
    }
}
