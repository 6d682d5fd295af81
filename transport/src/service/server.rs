//! Accepts clients, and runs a handler on each of their requests.

use std::net::UdpSocket;
use std::sync::Arc;

use pregion_common::Error;
use quinn::{Connection, Endpoint, Incoming, RecvStream, SendStream, ServerConfig};
use tokio::runtime::Handle;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout;

use super::settings::{
    IDLE_TIMEOUT, MAX_MESSAGE_BYTES, Parts, STALL_TIMEOUT, open_endpoint, start_runtime,
    transport_config,
};
use crate::certificates::{Holder, Identity};
use crate::quic::error::ConnectError;
use crate::quic::handshake;

const MAX_CONNECTIONS: usize = 1024;
/// A datagram's source address can be forged. Past so many handshakes with unvalidated addresses, a
/// client must first answer a QUIC retry, which takes no state on the server.
const MAX_UNVALIDATED_HANDSHAKES: usize = 64;
/// Further requests wait, which bounds the server's memory.
const MAX_CONCURRENT_REQUESTS: usize = 32;

type Handler = dyn Fn(&[u8], Parts) + Send + Sync;

/// Serves requests on `socket` until the process ends.
///
/// `answer` is called with each request, and with a callback that sends one part of the reply. It
/// runs on a thread of its own, and the callback blocks while the client is behind with reading.
pub fn serve(
    socket: UdpSocket,
    identity: &Identity,
    answer: impl Fn(&[u8], Parts) + Send + Sync + 'static,
) -> Result<(), Error> {
    let mut config = ServerConfig::with_crypto(identity.tls_configs()?.server);
    config.transport_config(transport_config());
    let server = Arc::new(Server {
        handler: Box::new(answer),
        request_permits: Semaphore::new(MAX_CONCURRENT_REQUESTS),
    });
    start_runtime()?.block_on(async {
        server.accept_clients(open_endpoint(socket, Some(config))?).await;
        Ok(())
    })
}

struct Server {
    handler: Box<Handler>,
    request_permits: Semaphore,
}

/// A client's share of the server's limits.
struct ClientPermits {
    /// Held for as long as the connection lasts.
    connection: OwnedSemaphorePermit,
    /// Held until the TLS handshake has validated the client's address, unless a retry already has.
    unvalidated: Option<OwnedSemaphorePermit>,
}

impl Server {
    async fn accept_clients(self: Arc<Self>, endpoint: Endpoint) {
        let connection_permits = Arc::new(Semaphore::new(MAX_CONNECTIONS));
        let unvalidated_permits = Arc::new(Semaphore::new(MAX_UNVALIDATED_HANDSHAKES));
        while let Some(incoming) = endpoint.accept().await {
            let mut unvalidated = None;
            if !incoming.remote_address_validated() {
                let Ok(permit) = Arc::clone(&unvalidated_permits).try_acquire_owned() else {
                    // This fails only for an address that is already validated.
                    incoming.retry().ok();
                    continue;
                };
                unvalidated = Some(permit);
            }
            let Ok(connection) = Arc::clone(&connection_permits).try_acquire_owned() else {
                incoming.ignore();
                continue;
            };
            let permits = ClientPermits { connection, unvalidated };
            tokio::spawn(Arc::clone(&self).handle_client(incoming, permits));
        }
    }

    async fn handle_client(self: Arc<Self>, incoming: Incoming, permits: ClientPermits) {
        let from = incoming.remote_address();
        match timeout(IDLE_TIMEOUT, authenticate(incoming, permits.unvalidated)).await {
            Ok(Ok(connection)) => {
                while let Ok((send, receive)) = connection.accept_bi().await {
                    tokio::spawn(Arc::clone(&self).handle_request(send, receive));
                }
            }
            Ok(Err(ConnectError::Permanent(cause))) => {
                tracing::warn!(%from, cause, "turned a caller away");
            }
            // The client timed out or left, which is for it to report.
            Ok(Err(_)) | Err(_) => {}
        }
        drop(permits.connection);
    }

    /// Any early return resets the reply's stream, which tells the client that the request failed.
    async fn handle_request(self: Arc<Self>, send: SendStream, mut receive: RecvStream) {
        let reply = ReplyStream { send, is_finished: false };
        let Ok(_permit) = self.request_permits.acquire().await else { return };
        let read_request = timeout(STALL_TIMEOUT, receive.read_to_end(MAX_MESSAGE_BYTES));
        let Ok(Ok(request)) = read_request.await else { return };
        let server = Arc::clone(&self);
        tokio::task::spawn_blocking(move || server.run_handler(&request, reply)).await.ok();
    }

    /// Runs on one of the runtime's threads for blocking work.
    fn run_handler(&self, request: &[u8], mut reply: ReplyStream) {
        let runtime = Handle::current();
        let mut client_is_reading = true;
        (self.handler)(request, &mut |part| {
            client_is_reading = client_is_reading && runtime.block_on(reply.write_part(part));
            client_is_reading
        });
        if client_is_reading {
            reply.finish();
        }
    }
}

/// Completes both handshakes, that of TLS and our own.
async fn authenticate(
    incoming: Incoming,
    unvalidated_permit: Option<OwnedSemaphorePermit>,
) -> Result<Connection, ConnectError> {
    let connection = incoming.await?;
    drop(unvalidated_permit);
    if Holder::of_peer(&connection) != Some(Holder::Client) {
        return Err(ConnectError::permanent("its certificate is not a client's"));
    }
    let (reply, hello) = connection.accept_bi().await?;
    handshake::read::<()>(&connection, hello).await?;
    handshake::accept(reply).await?;
    Ok(connection)
}

/// A stream that is reset if it is dropped unfinished. quinn would finish it instead, and a panic
/// or a timeout would then look like the end of a whole reply.
struct ReplyStream {
    send: SendStream,
    is_finished: bool,
}

impl ReplyStream {
    /// Returns false if the client has left, or has stopped reading.
    async fn write_part(&mut self, part: &[u8]) -> bool {
        let bytes = [&(part.len() as u32).to_le_bytes(), part].concat();
        matches!(timeout(STALL_TIMEOUT, self.send.write_all(&bytes)).await, Ok(Ok(())))
    }

    fn finish(mut self) {
        self.is_finished = self.send.finish().is_ok();
    }
}

impl Drop for ReplyStream {
    fn drop(&mut self) {
        if !self.is_finished {
            self.send.reset(0_u32.into()).ok();
        }
    }
}
