//! Moves frames between the connection to one other party and the thread that owns the mesh.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use bytes::Bytes;
use crossbeam::channel::Sender;
use pregion_common::JobId;
use quinn::Connection;
use tokio::sync::{AcquireError, OwnedSemaphorePermit, Semaphore, mpsc};

use crate::party::{Event, Party, SMALL_FRAME_BYTES};
use crate::quic::error::ConnectError;
use crate::quic::{self, framing};

/// How many events from one party may wait for the mesh's owner. Past that, nothing more is read,
/// and QUIC's flow control holds the sender back.
const MAX_QUEUED_EVENTS: usize = 4;

/// Every party but this one.
pub(super) type Peers = BTreeMap<Party, Arc<Peer>>;

/// The state for one other party, which outlasts each connection to it.
pub(super) struct Peer {
    party: Party,
    max_frame_bytes: AtomicU64,
    /// The queue that all peers share.
    events: Sender<QueuedEvent>,
    /// This peer's share of that queue.
    queue_permits: Arc<Semaphore>,
    /// The last connection that this party dialled, and that was accepted.
    accepted: Mutex<Option<AcceptedConnection>>,
}

struct AcceptedConnection {
    job: Option<JobId>,
    connection: Connection,
}

pub(super) struct QueuedEvent {
    pub from: Party,
    /// The connection that it happened on, or `None` if it is the failure to make one.
    pub handle: Option<ConnectionHandle>,
    pub event: Event,
    /// Frees its place in the queue when it is dropped.
    _permit: OwnedSemaphorePermit,
}

/// A connection, and the queue of the frames to send on it.
#[derive(Clone)]
pub(super) struct ConnectionHandle {
    pub connection: Connection,
    pub outbox: mpsc::UnboundedSender<Bytes>,
}

impl ConnectionHandle {
    pub fn id(&self) -> usize {
        self.connection.stable_id()
    }

    /// The bytes of all UDP datagrams that have been sent on it.
    pub fn wire_bytes(&self) -> u64 {
        self.connection.stats().udp_tx.bytes
    }
}

impl Peer {
    pub fn new(party: Party, events: Sender<QueuedEvent>) -> Self {
        Self {
            party,
            max_frame_bytes: AtomicU64::new(SMALL_FRAME_BYTES),
            events,
            queue_permits: Arc::new(Semaphore::new(MAX_QUEUED_EVENTS)),
            accepted: Mutex::new(None),
        }
    }

    pub fn set_max_frame_bytes(&self, bytes: u64) {
        self.max_frame_bytes.store(bytes, Ordering::SeqCst);
    }

    /// Admits a `connection` that this party dialled for `job`, and closes its earlier one. Fails
    /// if the earlier one is still open for another job.
    pub fn admit(&self, job: Option<JobId>, connection: &Connection) -> Result<(), ConnectError> {
        let mut accepted = self.accepted.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(earlier) = &*accepted {
            let is_open = earlier.connection.close_reason().is_none();
            if is_open && earlier.job != job {
                return Err(ConnectError::Busy);
            }
            quic::close(&earlier.connection);
        }
        *accepted = Some(AcceptedConnection { job, connection: connection.clone() });
        Ok(())
    }

    pub async fn report_failed_dial(&self, error: ConnectError) {
        let event = match error {
            ConnectError::Transient(_) | ConnectError::Busy => Event::Lost(error.to_string()),
            ConnectError::Permanent(_) => Event::Refused(error.to_string()),
        };
        if let Ok(permit) = self.queue_permit().await {
            self.report(None, event, permit);
        }
    }

    /// Reports `connection` to the mesh's owner, and passes frames both ways until it ends.
    pub async fn run_connection(self: Arc<Self>, connection: Connection) {
        let (outbox, outgoing_frames) = mpsc::unbounded_channel();
        let handle = ConnectionHandle { connection: connection.clone(), outbox };
        tokio::select! {
            Ok(permit) = self.queue_permit() => {
                self.report(Some(&handle), Event::Connected, permit);
            }
            _ = connection.closed() => return,
        }
        let sender = tokio::spawn(send_frames(connection, outgoing_frames));
        self.receive_frames(&handle).await;
        sender.abort();
    }

    async fn receive_frames(&self, handle: &ConnectionHandle) {
        let connection = &handle.connection;
        // Most frames are as long as the one before.
        let mut last_length = 0;
        // The permit is taken before the frame is read, so that memory stays bounded.
        while let Ok(permit) = self.queue_permit().await {
            match framing::receive(connection, &self.max_frame_bytes, last_length).await {
                Ok(frame) => {
                    last_length = frame.len();
                    self.report(Some(handle), Event::Frame(frame), permit);
                }
                Err(error) => {
                    // This comes first, since closing would replace the reason with our own.
                    let cause = ConnectError::from_stream(connection, error).to_string();
                    quic::close(connection);
                    self.report(Some(handle), Event::Lost(cause), permit);
                    return;
                }
            }
        }
    }

    async fn queue_permit(&self) -> Result<OwnedSemaphorePermit, AcquireError> {
        Arc::clone(&self.queue_permits).acquire_owned().await
    }

    fn report(
        &self,
        handle: Option<&ConnectionHandle>,
        event: Event,
        permit: OwnedSemaphorePermit,
    ) {
        let queued =
            QueuedEvent { from: self.party, handle: handle.cloned(), event, _permit: permit };
        // The receiver is gone only when the mesh is being dropped.
        self.events.send(queued).ok();
    }
}

async fn send_frames(connection: Connection, mut frames: mpsc::UnboundedReceiver<Bytes>) {
    while let Some(frame) = frames.recv().await {
        if framing::send(&connection, frame).await.is_err() {
            // The receiving half then fails too, and reports the loss.
            quic::close(&connection);
            return;
        }
    }
}
