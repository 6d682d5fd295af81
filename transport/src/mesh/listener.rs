//! Accepts connections from other parties, or refuses them.

use std::sync::Arc;
use std::time::Duration;

use pregion_common::JobId;
use quinn::{Connection, Incoming, SendStream};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout;

use super::hello::{Hello, RELEASE};
use super::node::Node;
use super::peer::{Peer, Peers};
use super::probe;
use crate::metrics;
use crate::party::{Party, printable};
use crate::quic::error::ConnectError;
use crate::quic::handshake;

/// How many TLS handshakes may be under way. Further diallers are ignored, and try again.
const MAX_HANDSHAKES: usize = 256;
/// From so many on, a dialler must first answer a QUIC retry, which shows that its source address
/// is real. Datagrams with forged addresses therefore cannot take up the remaining places.
const MAX_HANDSHAKES_WITHOUT_RETRY: usize = MAX_HANDSHAKES / 4;
/// How long a connection is kept after its last reply. Closing it at once could discard that reply.
const LINGER: Duration = Duration::from_secs(3);

pub(super) struct Listener {
    pub node: Arc<Node>,
    pub peers: Peers,
}

impl Listener {
    /// Runs until the endpoint is closed.
    pub async fn run(self) {
        let listener = Arc::new(self);
        let handshake_permits = Arc::new(Semaphore::new(MAX_HANDSHAKES));
        while let Some(incoming) = listener.node.endpoint.accept().await {
            let handshakes = MAX_HANDSHAKES - handshake_permits.available_permits();
            if handshakes >= MAX_HANDSHAKES_WITHOUT_RETRY && !incoming.remote_address_validated() {
                // This fails only for an address that is already validated.
                incoming.retry().ok();
            } else if let Ok(permit) = Arc::clone(&handshake_permits).try_acquire_owned() {
                tokio::spawn(Arc::clone(&listener).handle_incoming(incoming, permit));
            } else {
                incoming.ignore();
            }
        }
    }

    async fn handle_incoming(self: Arc<Self>, incoming: Incoming, permit: OwnedSemaphorePermit) {
        let from = incoming.remote_address();
        let accepted = timeout(self.node.config.silence, self.node.accept(incoming)).await;
        drop(permit);
        let result = match accepted {
            Ok(Ok(connection)) => self.handle_connection(connection).await,
            Ok(Err(error)) => Err(error),
            Err(_) => Err(ConnectError::timed_out()),
        };
        // A transient failure is the dialler's to report, and is no sign of a misconfigured host.
        if let Err(ConnectError::Permanent(cause)) = result {
            metrics::count_refused_caller();
            tracing::warn!(%from, cause, "turned a caller away");
        }
    }

    /// Reads the dialler's hello, and does what that asks for.
    async fn handle_connection(&self, connection: Connection) -> Result<(), ConnectError> {
        let read_hello = async {
            let (reply, request) = connection.accept_bi().await?;
            Ok::<_, ConnectError>((reply, handshake::read::<Hello>(&connection, request).await))
        };
        let (reply, hello) = timeout(self.node.config.silence, read_hello)
            .await
            .unwrap_or_else(|_| Err(ConnectError::timed_out()))?;

        let (dialler, hello) = match (self.node.identify(&connection), hello) {
            (Ok(dialler), Ok(hello)) => (dialler, hello),
            (Err(error), _) | (_, Err(error)) => return refuse(&connection, reply, error).await,
        };
        match hello {
            Hello::Probe(probe) => {
                probe::respond(&self.node, dialler, probe, &connection, reply).await;
                timeout(LINGER, connection.closed()).await.ok();
            }
            Hello::Job { release, job } => match self.admit(dialler, &release, job, &connection) {
                Ok(peer) => {
                    handshake::accept(reply).await?;
                    tokio::spawn(peer.run_connection(connection));
                }
                Err(error) => return refuse(&connection, reply, error).await,
            },
        }
        Ok(())
    }

    /// Decides whether `dialler` may use `connection` for a job's frames.
    fn admit(
        &self,
        dialler: Party,
        release: &str,
        job: Option<JobId>,
        connection: &Connection,
    ) -> Result<Arc<Peer>, ConnectError> {
        if release != RELEASE {
            return Err(ConnectError::Permanent(format!(
                "it runs release {RELEASE}, and its caller {}",
                printable(release)
            )));
        }
        // Of each two parties, only the earlier one dials.
        let is_earlier = dialler < self.node.config.party;
        let Some(peer) = self.peers.get(&dialler).filter(|_| is_earlier) else {
            let name = self.node.name_of(dialler);
            return Err(ConnectError::Permanent(format!("{name} has no reason to call")));
        };
        peer.admit(job, connection)?;
        Ok(Arc::clone(peer))
    }
}

/// Sends `error` to the dialler, gives it time to read that, and then fails with it.
async fn refuse(
    connection: &Connection,
    reply: SendStream,
    error: ConnectError,
) -> Result<(), ConnectError> {
    let send_refusal = async {
        handshake::write(reply, &Err::<(), _>(&error)).await.ok();
        connection.closed().await
    };
    timeout(LINGER, send_refusal).await.ok();
    Err(error)
}
