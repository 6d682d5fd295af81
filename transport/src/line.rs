//! The connections to one party, one after another, and the queue that their frames wait in.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use bytes::Bytes;
use crossbeam::channel::Sender;
use pregion_common::JobId;
use quinn::Connection;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc, watch};
use tokio::time::timeout;

use super::handshake::{self, Hello, RELEASE, Rebuff};
use super::node::Node;
use super::{Contact, framing};
use crate::SMALL_FRAME_BYTES;
use crate::{Event, Party};

/// How many events from one party may wait for the compute thread. Past that, QUIC's flow control
/// holds the sender back.
const WAITING_EVENTS: usize = 4;
const FIRST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_secs(1);

pub(super) struct Line {
    frame_limit: AtomicU64,
    party: Party,
    room: Arc<Semaphore>,
    arrivals: Sender<Arrival>,
    caller: Mutex<Option<(Option<JobId>, Connection)>>,
}

pub(super) struct Arrival {
    pub from: Party,
    /// `None` for a call that came to nothing.
    pub on: Option<Open>,
    pub event: Event,
    _room: OwnedSemaphorePermit,
}

/// A connection, and the way to send on it.
#[derive(Clone)]
pub(super) struct Open {
    pub connection: Connection,
    pub outbox: mpsc::UnboundedSender<Bytes>,
}

/// Which connections to later parties to keep up.
#[derive(Default)]
pub(super) struct Wish {
    pub dialling: Dialling,
    /// Those that serve another master. A master lets go of all after the first of them, so that
    /// two never each hold a worker that the other waits for.
    busy: BTreeSet<Party>,
}

impl Wish {
    fn is_held_up(&self, party: Party) -> bool {
        self.busy.first().is_some_and(|&busy| busy < party)
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Dialling {
    On,
    #[default]
    Off,
    /// Keep those that there are, and make no more.
    Leaving,
}

impl Line {
    pub fn new(party: Party, arrivals: Sender<Arrival>) -> Self {
        let room = Arc::new(Semaphore::new(WAITING_EVENTS));
        Self {
            frame_limit: SMALL_FRAME_BYTES.into(),
            party,
            room,
            arrivals,
            caller: Mutex::new(None),
        }
    }

    /// Lets a caller replace its earlier connection, unless that still serves another job.
    pub fn claim(&self, job: Option<JobId>, connection: &Connection) -> bool {
        let mut caller = self.caller.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((earlier_job, earlier)) = &*caller {
            if *earlier_job != job && earlier.close_reason().is_none() {
                return false;
            }
            hang_up(earlier);
        }
        *caller = Some((job, connection.clone()));
        true
    }

    /// Dials again and again, for as long as a connection is wanted.
    pub async fn keep_dialling(
        self: Arc<Self>,
        node: Arc<Node>,
        contact: Contact,
        wishes: watch::Sender<Wish>,
    ) {
        let (party, mut wish, mut turn, mut failures) = (self.party, wishes.subscribe(), 0, 0);
        let hello = Hello::Job { release: RELEASE.to_owned(), job: node.config.job };
        while wish
            .wait_for(|wish| wish.dialling == Dialling::On && !wish.is_held_up(party))
            .await
            .is_ok()
        {
            let call = async {
                let patience = node.config.silence.min(Duration::from_secs(2 + failures.min(3)));
                let connection = node.dial(&contact, turn, patience).await?;
                let answer =
                    timeout(node.config.silence, handshake::ask::<()>(&connection, &hello)).await;
                answer
                    .unwrap_or_else(|_| Err(Rebuff::Passing("it fell silent".to_owned())))
                    .map(|()| connection)
            };
            let called = call.await;
            wishes.send_if_modified(|wish| match called {
                Err(Rebuff::Busy) => wish.busy.insert(party),
                _ => wish.busy.remove(&party),
            });
            match called {
                Ok(connection) => {
                    failures = 0;
                    tokio::spawn(Arc::clone(&self).carry(connection.clone()));
                    tokio::select! {
                        _ = connection.closed() => {}
                        _ = wish.wait_for(|wish| wish.dialling == Dialling::Off || wish.is_held_up(party)) => hang_up(&connection),
                    }
                }
                Err(rebuff) => {
                    (turn, failures) = (turn + 1, failures + 1);
                    if let Ok(room) = Arc::clone(&self.room).acquire_owned().await {
                        self.tell(None, rebuff.into_event(), room);
                    }
                }
            }
            tokio::time::sleep(LONGEST_PAUSE.min(FIRST_PAUSE * (1 << failures.min(5)))).await;
        }
    }

    /// Passes frames both ways until the connection ends.
    pub async fn carry(self: Arc<Self>, connection: Connection) {
        let (outbox, mut frames) = mpsc::unbounded_channel();
        let open = Open { connection: connection.clone(), outbox };
        let room = || Arc::clone(&self.room).acquire_owned();
        tokio::select! {
            Ok(room) = room() => self.tell(Some(&open), Event::Connected, room),
            _ = connection.closed() => return,
        }
        let sender = connection.clone();
        let sending = tokio::spawn(async move {
            while let Some(frame) = frames.recv().await {
                if framing::send(&sender, frame).await.is_err() {
                    return hang_up(&sender);
                }
            }
        });
        let mut last_length = 0;
        while let Ok(room) = room().await {
            match framing::receive(&connection, &self.frame_limit, last_length).await {
                Ok(frame) => {
                    last_length = frame.len();
                    self.tell(Some(&open), Event::Frame(frame), room);
                }
                Err(error) => {
                    let cause = Rebuff::on(&connection, error).into_cause();
                    hang_up(&connection);
                    self.tell(Some(&open), Event::Lost(cause), room);
                    break;
                }
            }
        }
        sending.abort();
    }

    pub fn set_frame_limit(&self, bytes: u64) {
        self.frame_limit.store(bytes, Ordering::SeqCst);
    }

    fn tell(&self, on: Option<&Open>, event: Event, room: OwnedSemaphorePermit) {
        // The mesh is gone only when the runtime is shutting down.
        self.arrivals.send(Arrival { from: self.party, on: on.cloned(), event, _room: room }).ok();
    }
}

/// No reason is given: it could depend on an edge, and the peer may be of a lower level.
pub(super) fn hang_up(connection: &Connection) {
    connection.close(0_u32.into(), &[]);
}
