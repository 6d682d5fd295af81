//! Requests and their replies, between a server and any client that its authority has certified.
//!
//! Each request has a stream of its own. A reply is a series of parts, each after its length.
//! The stream is finished after a whole reply, and reset after any other.

use std::net::UdpSocket;
use std::sync::Arc;
use std::time::Duration;

use pregion_common::Error;
use pregion_dc_config::Address;

use quinn::{
    ClientConfig, Connection, ConnectionError, Endpoint, EndpointConfig, Incoming, ReadExactError,
    RecvStream, SendStream, ServerConfig, TokioRuntime, TransportErrorCode,
};
use rustls::AlertDescription;
use tokio::runtime::{Handle, Runtime};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout;

use super::framing::describe;
use super::handshake::{self, Rebuff};
use super::{Holder, Identity, Mesh, tuning};

/// The longest request, and the longest part of a reply.
pub const MAX_MESSAGE_BYTES: usize = 4 << 20;
const MOST_CONNECTIONS: usize = 1024;
/// A datagram's source can be forged. Past so many handshakes with addresses that have not shown
/// that they can be reached, a caller must first echo a retry token, which holds no state here.
const MOST_UNVALIDATED_HANDSHAKES: usize = 64;
/// Others wait their turn, which bounds the server's memory.
const MOST_REQUESTS_AT_WORK: usize = 32;
const REQUESTS_PER_CONNECTION: u32 = 4;
const SILENCE: Duration = Duration::from_secs(10);
const DIALLING: Duration = Duration::from_secs(4);
/// How long a client may keep a request from ending, by not reading its reply.
const STALL: Duration = Duration::from_secs(300);

/// Takes the next part of a reply, and says whether more is wanted.
pub type Parts<'a> = &'a mut dyn FnMut(&[u8]) -> bool;

type Answer = dyn Fn(&[u8], Parts) + Send + Sync;

/// Answers requests until the process ends. Each runs on a thread of its own, and waits there
/// while its client is behind.
pub fn serve(
    socket: UdpSocket,
    identity: &Identity,
    answer: impl Fn(&[u8], Parts) + Send + Sync + 'static,
) -> Result<(), Error> {
    let (_, tls) = identity.tls().map_err(Error::system("use the certificate"))?;
    let mut config = ServerConfig::with_crypto(tls);
    config.transport_config(transport());
    let answer: Arc<Answer> = Arc::new(answer);
    let (seats, turns) = (
        Arc::new(Semaphore::new(MOST_CONNECTIONS)),
        Arc::new(Semaphore::new(MOST_REQUESTS_AT_WORK)),
    );
    let unvalidated = Arc::new(Semaphore::new(MOST_UNVALIDATED_HANDSHAKES));
    runtime()?.block_on(async {
        let endpoint = endpoint(socket, Some(config))?;
        while let Some(incoming) = endpoint.accept().await {
            let handshake = if incoming.remote_address_validated() {
                None
            } else if let Ok(permit) = Arc::clone(&unvalidated).try_acquire_owned() {
                Some(permit)
            } else {
                // It fails only for an address that is validated.
                incoming.retry().ok();
                continue;
            };
            let Ok(seat) = Arc::clone(&seats).try_acquire_owned() else {
                incoming.ignore();
                continue;
            };
            let (from, attending) = (
                incoming.remote_address(),
                attend(incoming, handshake, Arc::clone(&answer), Arc::clone(&turns)),
            );
            tokio::spawn(async move {
                if let Err(Rebuff::Lasting(cause)) = attending.await {
                    tracing::warn!(%from, cause, "turned a caller away");
                }
                drop(seat);
            });
        }
        Ok(())
    })
}

/// An `unvalidated` address holds its permit until the handshake has validated it.
async fn attend(
    incoming: Incoming,
    unvalidated: Option<OwnedSemaphorePermit>,
    answer: Arc<Answer>,
    turns: Arc<Semaphore>,
) -> Result<(), Rebuff> {
    let greet = async {
        let connection = incoming.await.map_err(Rebuff::of)?;
        drop(unvalidated);
        if Holder::at_other_end(&connection) != Some(Holder::Client) {
            return Err(Rebuff::Lasting("its certificate is not a client's".to_owned()));
        }
        let (reply, hello) = connection.accept_bi().await.map_err(Rebuff::of)?;
        handshake::hear::<()>(&connection, hello).await?;
        handshake::say(reply, &Ok::<(), Rebuff>(())).await.map_err(Rebuff::Passing)?;
        Ok(connection)
    };
    let Ok(connection) = timeout(SILENCE, greet).await else { return Ok(()) };
    let connection = connection?;
    while let Ok(streams) = connection.accept_bi().await {
        tokio::spawn(reply(streams, Arc::clone(&answer), Arc::clone(&turns)));
    }
    Ok(())
}

async fn reply(
    (send, mut receive): (SendStream, RecvStream),
    answer: Arc<Answer>,
    turns: Arc<Semaphore>,
) -> Option<()> {
    let mut reply = ReplyStream { send, is_whole: false };
    let _turn = turns.acquire().await.ok()?;
    let request = timeout(STALL, receive.read_to_end(MAX_MESSAGE_BYTES)).await.ok()?.ok()?;
    let network = Handle::current();
    let work = move || {
        let mut is_open = true;
        answer(&request, &mut |part| {
            is_open = is_open && network.block_on(reply.write(part));
            is_open
        });
        if is_open {
            reply.finish();
        }
    };
    tokio::task::spawn_blocking(work).await.ok()
}

/// quinn finishes a stream that is dropped, so a panic or a timeout would pass for a reply's end.
/// This resets it instead.
struct ReplyStream {
    send: SendStream,
    is_whole: bool,
}

impl ReplyStream {
    /// Returns whether the client took the part.
    async fn write(&mut self, part: &[u8]) -> bool {
        let framed = [&(part.len() as u32).to_le_bytes(), part].concat();
        matches!(timeout(STALL, self.send.write_all(&framed)).await, Ok(Ok(())))
    }

    fn finish(mut self) {
        self.is_whole = self.send.finish().is_ok();
    }
}

impl Drop for ReplyStream {
    fn drop(&mut self) {
        if !self.is_whole {
            self.send.reset(0_u32.into()).ok();
        }
    }
}

/// A client's connection to a server.
pub struct Caller {
    address: Address,
    endpoint: Endpoint,
    connection: Connection,
    runtime: Runtime,
}

impl Caller {
    /// Fails with [`Error::Refused`] if either side refuses the other's certificate.
    pub fn connect(address: &Address, identity: &Identity) -> Result<Self, Error> {
        let (tls, _) = identity.tls().map_err(Error::system("use the certificate"))?;
        let mut config = ClientConfig::new(tls);
        config.transport_config(transport());
        let runtime = runtime()?;
        let connect = async {
            let mut failure = lost(address, "it has no address".to_owned());
            let targets = tokio::net::lookup_host(address.as_str())
                .await
                .map_err(|error| lost(address, error.to_string()))?;
            for target in targets {
                let endpoint = endpoint(Mesh::bind_everywhere(0)?, None)?;
                let dial = async {
                    let connecting = endpoint.connect_with(
                        config.clone(),
                        target,
                        &Holder::Server.certified_name(),
                    );
                    let connection = connecting
                        .map_err(|error| Rebuff::Passing(error.to_string()))?
                        .await
                        .map_err(|error| explained(&error).unwrap_or_else(|| Rebuff::of(error)))?;
                    handshake::ask::<()>(&connection, &()).await.map_err(|rebuff| {
                        connection.close_reason().as_ref().and_then(explained).unwrap_or(rebuff)
                    })?;
                    Ok(connection)
                };
                failure = match timeout(DIALLING, dial).await {
                    Ok(Ok(connection)) => return Ok((endpoint, connection)),
                    Ok(Err(rebuff @ Rebuff::Lasting(_))) => {
                        return Err(Error::Refused(format!("{address}: {}", rebuff.into_cause())));
                    }
                    Ok(Err(rebuff)) => lost(address, rebuff.into_cause()),
                    Err(_) => lost(address, "it does not answer".to_owned()),
                };
            }
            Err(failure)
        };
        let (endpoint, connection) = runtime.block_on(connect)?;
        Ok(Self { address: address.clone(), endpoint, connection, runtime })
    }

    /// Hands over the reply part by part. The server is told if no more is wanted. Fails if
    /// the server gives the reply up.
    pub fn ask(&self, request: &[u8], take: Parts) -> Result<(), Error> {
        let silent = |_| "it fell silent";
        let cut_short = |error| format!("its reply is cut short: {}", describe(error));
        let exchange = async {
            let (mut send, mut receive) = self.connection.open_bi().await.map_err(describe)?;
            send.write_all(request).await.map_err(describe)?;
            send.finish().map_err(describe)?;
            let (mut length, mut part) = ([0; 4], Vec::new());
            loop {
                match timeout(STALL, receive.read_exact(&mut length)).await.map_err(silent)? {
                    Err(ReadExactError::FinishedEarly(0)) => return Ok(()),
                    read => read.map_err(cut_short)?,
                }
                let length = Some(u32::from_le_bytes(length) as usize)
                    .filter(|&length| length <= MAX_MESSAGE_BYTES);
                part.resize(length.ok_or("it sent more than a reply may hold")?, 0);
                timeout(STALL, receive.read_exact(&mut part))
                    .await
                    .map_err(silent)?
                    .map_err(cut_short)?;
                if !take(&part) {
                    return Ok(());
                }
            }
        };
        self.runtime
            .block_on(exchange)
            .map_err(|cause| lost(&self.address, Rebuff::on(&self.connection, cause).into_cause()))
    }
}

impl Drop for Caller {
    fn drop(&mut self) {
        self.endpoint.close(0_u32.into(), &[]);
        self.runtime.block_on(async {
            timeout(Duration::from_millis(100), self.endpoint.wait_idle()).await.ok()
        });
    }
}

/// Says what a TLS alert from either side means for the user, where that is known.
fn explained(error: &ConnectionError) -> Option<Rebuff> {
    let code = match error {
        ConnectionError::TransportError(fault) => fault.code,
        ConnectionError::ConnectionClosed(close) => close.error_code,
        _ => return None,
    };
    let is = |alert: AlertDescription| code == TransportErrorCode::crypto(alert.into());
    let meaning = if is(AlertDescription::UnknownCA) {
        "the key is for another index"
    } else if is(AlertDescription::CertificateExpired) {
        "a certificate is expired or not valid yet, so check the clocks of both hosts"
    } else {
        return None;
    };
    Some(Rebuff::Lasting(format!("{meaning} ({})", Rebuff::of(error.clone()).into_cause())))
}

fn lost(address: &Address, cause: String) -> Error {
    Error::Connection { party: format!("the server at {address}"), cause }
}

/// With a thread of its own, which keeps connections alive while the caller is busy.
fn runtime() -> Result<Runtime, Error> {
    let mut builder = tokio::runtime::Builder::new_multi_thread();
    builder
        .worker_threads(1)
        .thread_name("network")
        .enable_all()
        .build()
        .map_err(Error::system("start the network's thread"))
}

fn endpoint(socket: UdpSocket, server: Option<ServerConfig>) -> Result<Endpoint, Error> {
    Endpoint::new(EndpointConfig::default(), server, socket, Arc::new(TokioRuntime))
        .map_err(Error::system("use the socket"))
}

fn transport() -> Arc<quinn::TransportConfig> {
    let mut config = tuning::transport(Duration::ZERO, 0, SILENCE);
    config
        .max_concurrent_bidi_streams(REQUESTS_PER_CONNECTION.into())
        .max_concurrent_uni_streams(0_u32.into())
        .send_window(MAX_MESSAGE_BYTES as u64);
    // No more packets than quinn allows gaps in a stream.
    config.stream_receive_window((super::framing::PIECE_BYTES as u32).into());
    Arc::new(config)
}
