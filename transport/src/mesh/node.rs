//! This party's QUIC endpoint, which makes authenticated connections in both directions.

use std::fmt::Display;
use std::io;
use std::net::{SocketAddr, UdpSocket};
use std::sync::Arc;
use std::time::Duration;

use pregion_common::Error;
use pregion_net_traces::{Conditions, Shaper};
use quinn::crypto::rustls::QuicClientConfig;
use quinn::{
    AsyncUdpSocket, ClientConfig, Connection, Endpoint, EndpointConfig, Incoming, Runtime,
    ServerConfig, TokioRuntime, TransportConfig,
};
use quinn_proto::HashedConnectionIdGenerator;
use tokio::time::timeout;

use super::config::{Contact, MeshConfig};
use crate::certificates::{Holder, Identity, InvalidCertificate};
use crate::party::Party;
use crate::quic::congestion::MinWindow;
use crate::quic::error::ConnectError;
use crate::quic::replay::ReplaySocket;
use crate::quic::tuning;

/// On a long link, a dial may take so many one-way delays on top of its timeout.
const HANDSHAKE_DELAYS: u32 = 8;

/// This party's node of the mesh. All of its network tasks share it.
pub(super) struct Node {
    pub endpoint: Endpoint,
    pub config: MeshConfig,
    client_tls: Arc<QuicClientConfig>,
    server_config: ServerConfig,
}

impl Node {
    /// Must be called within a tokio runtime.
    pub fn new(socket: UdpSocket, config: MeshConfig) -> Result<Self, Error> {
        let tls = config.identity.tls_configs()?;
        let server_config = ServerConfig::with_crypto(tls.server);
        let endpoint = open_endpoint(socket, &config, server_config.clone())
            .map_err(Error::system("use the socket"))?;
        Ok(Self { endpoint, config, client_tls: tls.client, server_config })
    }

    /// Connects to `contact`, and checks its certificate. A host name is resolved afresh each time,
    /// and successive values of `attempt` try its addresses in turn.
    pub async fn dial(
        &self,
        contact: &Contact,
        attempt: usize,
        base_timeout: Duration,
    ) -> Result<Connection, ConnectError> {
        let limit = base_timeout + HANDSHAKE_DELAYS * contact.link.delay;
        match timeout(limit, self.connect(contact, attempt)).await {
            Ok(result) => result,
            Err(_) => Err(ConnectError::Transient(format!("no answer from {}", contact.address))),
        }
    }

    /// Completes the TLS handshake with a dialler, and tunes the connection for its link.
    ///
    /// A source address does not say who is dialling: it may be mapped, translated, or one of many
    /// that a host name has. So the link is looked up by the certificate, after the handshake.
    pub async fn accept(&self, incoming: Incoming) -> Result<Connection, ConnectError> {
        let source = incoming.remote_address();
        let min_window = MinWindow::default();
        let mut server_config = self.server_config.clone();
        server_config.transport_config(self.accepting_config(source, min_window.clone()).into());
        let connection = incoming.accept_with(Arc::new(server_config))?.await?;

        let contact = self.identify(&connection).ok().and_then(|party| self.config.contact(party));
        let unknown_link = Conditions::default();
        let link = contact.map_or(&unknown_link, |contact| &contact.link);
        min_window.set(tuning::min_window_bytes(source, link));
        Ok(connection)
    }

    /// The party at the other end of `connection`, by its certificate.
    pub fn identify(&self, connection: &Connection) -> Result<Party, ConnectError> {
        match Holder::of_peer(connection) {
            Some(holder) => holder.party(&self.config.regions).map_err(ConnectError::Permanent),
            None => Err(ConnectError::permanent(InvalidCertificate::UnknownHolder)),
        }
    }

    pub fn name_of(&self, party: Party) -> &str {
        party.name(&self.config.regions)
    }

    async fn connect(&self, contact: &Contact, attempt: usize) -> Result<Connection, ConnectError> {
        let target = self.resolve(contact, attempt).await?;
        let transport = tuning::dialling_config(target, &contact.link, self.config.silence);
        let mut client_config = ClientConfig::new(self.client_tls.clone());
        client_config.transport_config(transport.into());
        let expected_name = Holder::of(contact.party, &self.config.regions).dns_name();
        let connecting = self
            .endpoint
            .connect_with(client_config, target, &expected_name)
            .map_err(|error| address_error(contact, error))?;
        Ok(connecting.await?)
    }

    async fn resolve(&self, contact: &Contact, attempt: usize) -> Result<SocketAddr, ConnectError> {
        let has_ipv6 = self.endpoint.local_addr().is_ok_and(|own| own.is_ipv6());
        let resolved = tokio::net::lookup_host(contact.address.as_str())
            .await
            .map_err(|error| address_error(contact, error))?;
        let usable: Vec<_> = resolved.filter(|address| has_ipv6 || address.is_ipv4()).collect();
        if usable.is_empty() {
            return Err(address_error(contact, "it has only IPv6, and this host listens on IPv4"));
        }
        Ok(usable[attempt % usable.len()])
    }

    /// The settings for a connection from `source`, before it is known which link that is on.
    fn accepting_config(&self, source: SocketAddr, min_window: MinWindow) -> TransportConfig {
        let contacts = &self.config.contacts;
        // The longest delay is the safe guess, since the first acknowledgement corrects it. Too
        // short a guess retransmits the handshake, and BBR then keeps it as the minimum round trip.
        let delay = contacts.iter().map(|contact| contact.link.delay).max().unwrap_or_default();
        let mut transport = tuning::base_config(delay, min_window, self.config.silence);

        // An emulated link must carry datagrams of a real link's size.
        let is_replayed = contacts.iter().any(|contact| contact.replayed_address() == Some(source));
        let is_on_loopback = self.endpoint.local_addr().is_ok_and(|own| own.ip().is_loopback());
        if is_on_loopback && !is_replayed {
            tuning::allow_large_datagrams(&mut transport);
        }
        transport
    }
}

fn address_error(contact: &Contact, cause: impl Display) -> ConnectError {
    ConnectError::Transient(format!("{}: {cause}", contact.address))
}

fn open_endpoint(
    socket: UdpSocket,
    config: &MeshConfig,
    server_config: ServerConfig,
) -> io::Result<Endpoint> {
    let mut endpoint_config = endpoint_config(&config.identity);
    if socket.local_addr()?.ip().is_loopback() {
        endpoint_config
            .max_udp_payload_size(tuning::LOOPBACK_DATAGRAM_BYTES)
            .map_err(io::Error::other)?;
    }
    let socket = with_replay(TokioRuntime.wrap_udp_socket(socket)?, &config.contacts);
    // No party dials the master.
    let server_config = (config.party != Party::Master).then_some(server_config);
    let runtime = Arc::new(TokioRuntime);
    Endpoint::new_with_abstract_socket(endpoint_config, server_config, socket, runtime)
}

/// The keys for connection ids and stateless resets follow from the identity. A restarted worker
/// can then reset its old connections, and its peers need not wait for them to time out.
fn endpoint_config(identity: &Identity) -> EndpointConfig {
    let reset_secret = identity.derive_secret("pregion stateless reset 1");
    let reset_key = ring::hmac::Key::new(ring::hmac::HMAC_SHA256, &reset_secret);
    let id_secret = identity.derive_secret("pregion connection ids 1");
    let [id_key, ..]: [u64; 4] = bytemuck::cast(id_secret);

    let mut config = EndpointConfig::new(Arc::new(reset_key));
    config.cid_generator(move || Box::new(HashedConnectionIdGenerator::from_key(id_key)));
    config
}

/// Wraps `socket` to emulate the links of the `contacts` that ask for it, if there are any.
fn with_replay(socket: Arc<dyn AsyncUdpSocket>, contacts: &[Contact]) -> Arc<dyn AsyncUdpSocket> {
    let mut shapers = Vec::new();
    for contact in contacts {
        if let Some(address) = contact.replayed_address()
            && let Some(seed) = contact.replay_seed
        {
            shapers.push((address, Shaper::new(contact.link.clone(), seed)));
        }
    }
    if shapers.is_empty() { socket } else { Arc::new(ReplaySocket::new(socket, shapers)) }
}
