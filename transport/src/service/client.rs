//! Connects to a server, and sends it requests.

use std::fmt::Display;
use std::net::SocketAddr;
use std::time::Duration;

use pregion_common::Error;
use pregion_dc_config::Address;
use quinn::{
    ClientConfig, Connection, ConnectionError, Endpoint, ReadExactError, RecvStream,
    TransportErrorCode,
};
use rustls::AlertDescription;
use tokio::runtime::Runtime;
use tokio::time::timeout;

use super::settings::{
    MAX_MESSAGE_BYTES, Parts, STALL_TIMEOUT, open_endpoint, start_runtime, transport_config,
};
use crate::certificates::{Holder, Identity};
use crate::quic::error::{ConnectError, StreamError};
use crate::quic::{handshake, socket};

/// For each of the server's addresses.
const DIAL_TIMEOUT: Duration = Duration::from_secs(4);
/// How long a client that is dropped waits for the server to be told, which spares that a timeout.
const CLOSE_TIMEOUT: Duration = Duration::from_millis(100);

/// A client's connection to a server.
pub struct Caller {
    address: Address,
    endpoint: Endpoint,
    connection: Connection,
    runtime: Runtime,
}

/// Why a request got no whole reply.
#[derive(Debug, thiserror::Error)]
enum RequestError {
    #[error(transparent)]
    NotSent(#[from] StreamError),
    #[error("it fell silent")]
    Stalled,
    #[error("its reply is cut short: {0}")]
    Truncated(StreamError),
    #[error("it sent more than a reply may hold")]
    PartTooLong,
}

impl Caller {
    /// Connects to the server at `address`. Fails with [`Error::Refused`] if either side refuses
    /// the other's certificate.
    pub fn connect(address: &Address, identity: &Identity) -> Result<Self, Error> {
        let mut config = ClientConfig::new(identity.tls_configs()?.client);
        config.transport_config(transport_config());
        let runtime = start_runtime()?;
        let (endpoint, connection) = runtime.block_on(dial_each_address(address, &config))?;
        Ok(Self { address: address.clone(), endpoint, connection, runtime })
    }

    /// Sends `request`, and calls `on_part` with each part of the reply. If that returns false, the
    /// server is told to stop. Fails if the server abandons the reply.
    pub fn ask(&self, request: &[u8], on_part: Parts) -> Result<(), Error> {
        self.runtime.block_on(self.exchange(request, on_part)).map_err(|error| {
            connection_error(&self.address, ConnectError::from_stream(&self.connection, error))
        })
    }

    async fn exchange(&self, request: &[u8], on_part: Parts<'_>) -> Result<(), RequestError> {
        let (mut send, mut receive) = self.connection.open_bi().await.map_err(StreamError::quic)?;
        send.write_all(request).await.map_err(StreamError::quic)?;
        send.finish().map_err(StreamError::quic)?;
        let mut part = Vec::new();
        while read_part(&mut receive, &mut part).await? {
            if !on_part(&part) {
                // Dropping the stream is what tells the server to stop.
                break;
            }
        }
        Ok(())
    }
}

impl Drop for Caller {
    fn drop(&mut self) {
        let endpoint = &self.endpoint;
        endpoint.close(0_u32.into(), &[]);
        self.runtime.block_on(async { timeout(CLOSE_TIMEOUT, endpoint.wait_idle()).await.ok() });
    }
}

/// Reads the reply's next part into `part`. Returns false if the reply has ended instead.
async fn read_part(stream: &mut RecvStream, part: &mut Vec<u8>) -> Result<bool, RequestError> {
    let stalled = |_| RequestError::Stalled;
    let truncated = |error| RequestError::Truncated(StreamError::quic(error));

    let mut length = [0; size_of::<u32>()];
    match timeout(STALL_TIMEOUT, stream.read_exact(&mut length)).await.map_err(stalled)? {
        Ok(()) => {}
        Err(ReadExactError::FinishedEarly(0)) => return Ok(false),
        Err(error) => return Err(truncated(error)),
    }
    let length = u32::from_le_bytes(length) as usize;
    if length > MAX_MESSAGE_BYTES {
        return Err(RequestError::PartTooLong);
    }
    part.resize(length, 0);
    timeout(STALL_TIMEOUT, stream.read_exact(part)).await.map_err(stalled)?.map_err(truncated)?;
    Ok(true)
}

/// Tries all that the host name resolves to, until one connects or refuses for good.
async fn dial_each_address(
    address: &Address,
    config: &ClientConfig,
) -> Result<(Endpoint, Connection), Error> {
    let targets = tokio::net::lookup_host(address.as_str())
        .await
        .map_err(|error| connection_error(address, error))?;
    let mut last_error = connection_error(address, "it has no address");
    for target in targets {
        let endpoint = open_endpoint(socket::bind_everywhere(0)?, None)?;
        last_error = match timeout(DIAL_TIMEOUT, dial(&endpoint, config.clone(), target)).await {
            Ok(Ok(connection)) => return Ok((endpoint, connection)),
            Ok(Err(error @ ConnectError::Permanent(_))) => {
                return Err(Error::Refused(format!("{address}: {error}")));
            }
            Ok(Err(error)) => connection_error(address, error),
            Err(_) => connection_error(address, "it does not answer"),
        };
    }
    Err(last_error)
}

async fn dial(
    endpoint: &Endpoint,
    config: ClientConfig,
    target: SocketAddr,
) -> Result<Connection, ConnectError> {
    let connecting = endpoint
        .connect_with(config, target, &Holder::Server.dns_name())
        .map_err(ConnectError::transient)?;
    let connection = match connecting.await {
        Ok(connection) => connection,
        Err(error) => return Err(explain_tls_alert(&error).unwrap_or_else(|| error.into())),
    };
    if let Err(error) = handshake::exchange::<()>(&connection, &()).await {
        // The server's verdict on our certificate arrives only now.
        let explained = connection.close_reason().and_then(|reason| explain_tls_alert(&reason));
        return Err(explained.unwrap_or(error));
    }
    Ok(connection)
}

/// Adds what a TLS alert from either side means for the user, if it is one of the common ones.
fn explain_tls_alert(error: &ConnectionError) -> Option<ConnectError> {
    let code = match error {
        ConnectionError::TransportError(local) => local.code,
        ConnectionError::ConnectionClosed(remote) => remote.error_code,
        _ => return None,
    };
    let is_alert = |alert: AlertDescription| code == TransportErrorCode::crypto(alert.into());
    let meaning = if is_alert(AlertDescription::UnknownCA) {
        "the key is for another index"
    } else if is_alert(AlertDescription::CertificateExpired) {
        "a certificate is expired or not valid yet, so check the clocks of both hosts"
    } else {
        return None;
    };
    Some(ConnectError::Permanent(format!("{meaning} ({})", ConnectError::from(error.clone()))))
}

fn connection_error(address: &Address, cause: impl Display) -> Error {
    Error::Connection { party: format!("the server at {address}"), cause: cause.to_string() }
}
