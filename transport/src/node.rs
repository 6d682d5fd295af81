//! One party's socket: it dials others, and lets callers in or turns them away.

use std::collections::BTreeMap;
use std::net::{SocketAddr, UdpSocket};
use std::sync::Arc;
use std::time::Duration;

use pregion_common::Error;
use pregion_net_traces::{Conditions, Shaper};
use quinn::crypto::rustls::QuicClientConfig;
use quinn::{
    ClientConfig, Connection, Endpoint, EndpointConfig, Runtime, ServerConfig, TokioRuntime,
    TransportConfig,
};
use quinn_proto::HashedConnectionIdGenerator;
use tokio::sync::Semaphore;
use tokio::time::timeout;

use super::congestion::Floor;
use super::handshake::{self, Hello, RELEASE, Rebuff};
use super::line::Line;
use super::replay::ReplaySocket;
use super::{Contact, Holder, MeshConfig, probe, tuning};
use crate::Party;

/// How many callers may be proving who they are at once. Others are ignored, and try again.
const MOST_UNPROVEN_CALLERS: usize = 256;
/// From so many on, a caller must first show that it receives at its address. Datagrams with forged
/// addresses then leave the other places free.
const MOST_CALLERS_WITHOUT_RETRY: usize = MOST_UNPROVEN_CALLERS / 4;
const LAST_WORD: Duration = Duration::from_secs(3);

pub(super) struct Node {
    pub endpoint: Endpoint,
    pub config: MeshConfig,
    /// One for each party that frames may come from.
    pub lines: BTreeMap<Party, Arc<Line>>,
    client_tls: Arc<QuicClientConfig>,
    server: ServerConfig,
}

impl Node {
    /// Needs a tokio runtime.
    pub fn new(
        socket: UdpSocket,
        config: MeshConfig,
        lines: BTreeMap<Party, Arc<Line>>,
    ) -> Result<Self, Error> {
        let (client_tls, server_tls) =
            config.identity.tls().map_err(Error::system("use the certificate"))?;
        let server = ServerConfig::with_crypto(server_tls);
        let endpoint =
            endpoint(socket, &config, server.clone()).map_err(Error::system("use the socket"))?;
        Ok(Self { endpoint, config, lines, client_tls, server })
    }

    pub fn contact(&self, party: Party) -> Option<&Contact> {
        self.config.contacts.iter().find(|contact| contact.party == party)
    }

    /// Connects to a contact that proves to be who it should. A name is looked up afresh each
    /// time, and each `turn` takes the next of its addresses.
    pub async fn dial(
        &self,
        contact: &Contact,
        turn: usize,
        patience: Duration,
    ) -> Result<Connection, Rebuff> {
        let (address, patience) = (&contact.address, patience + 8 * contact.link.delay);
        let dial = async {
            let passing =
                |cause: &dyn std::fmt::Display| Rebuff::Passing(format!("{address}: {cause}"));
            let has_ipv6 = self.endpoint.local_addr().is_ok_and(|own| own.is_ipv6());
            let found =
                tokio::net::lookup_host(address.as_str()).await.map_err(|error| passing(&error))?;
            let found: Vec<_> = found.filter(|found| has_ipv6 || found.is_ipv4()).collect();
            let target = found.get(turn % found.len().max(1));
            let target = target
                .ok_or_else(|| passing(&"it has only IPv6, and this host listens on IPv4"))?;
            let mut client = ClientConfig::new(self.client_tls.clone());
            client.transport_config(
                tuning::toward(*target, &contact.link, self.config.silence).into(),
            );
            let name = Holder::of(contact.party, &self.config.regions).certified_name();
            let connecting = self
                .endpoint
                .connect_with(client, *target, &name)
                .map_err(|error| passing(&error))?;
            connecting.await.map_err(Rebuff::of)
        };
        timeout(patience, dial)
            .await
            .unwrap_or_else(|_| Err(Rebuff::Passing(format!("no answer from {address}"))))
    }

    pub async fn answer_all(self: Arc<Self>) {
        let unproven = Arc::new(Semaphore::new(MOST_UNPROVEN_CALLERS));
        while let Some(incoming) = self.endpoint.accept().await {
            let callers = MOST_UNPROVEN_CALLERS - unproven.available_permits();
            if callers >= MOST_CALLERS_WITHOUT_RETRY && !incoming.remote_address_validated() {
                // It fails only for a caller that has answered a retry, and so is validated.
                incoming.retry().ok();
                continue;
            }
            let Ok(turn) = Arc::clone(&unproven).try_acquire_owned() else {
                incoming.ignore();
                continue;
            };
            let (node, from) = (Arc::clone(&self), incoming.remote_address());
            tokio::spawn(async move {
                let proven = timeout(node.config.silence, node.accept(incoming)).await;
                drop(turn);
                let answered = match proven {
                    Ok(Ok(connection)) => node.answer(connection).await,
                    Ok(Err(rebuff)) => Err(rebuff),
                    Err(_) => Ok(()),
                };
                if let Err(Rebuff::Lasting(cause)) = answered {
                    crate::metrics::count_refused_caller();
                    tracing::warn!(%from, cause, "turned a caller away");
                }
            });
        }
    }

    /// An address does not say who calls: it may be mapped, translated, or one of a name's many. So
    /// the link is chosen by the certificate, once the handshake has shown that.
    async fn accept(&self, incoming: quinn::Incoming) -> Result<Connection, Rebuff> {
        let (from, floor) = (incoming.remote_address(), Floor::default());
        let mut server = self.server.clone();
        server.transport_config(self.transport_for_caller(from, floor.clone()).into());
        let connecting = incoming.accept_with(Arc::new(server)).map_err(Rebuff::of)?;
        let connection = connecting.await.map_err(Rebuff::of)?;
        let contact = self.caller(&connection).ok().and_then(|caller| self.contact(caller));
        let unknown = Conditions::default();
        floor.set(tuning::floor_toward(from, contact.map_or(&unknown, |contact| &contact.link)));
        Ok(connection)
    }

    fn transport_for_caller(&self, from: SocketAddr, floor: Floor) -> TransportConfig {
        let contacts = &self.config.contacts;
        // The first acknowledgement corrects too long a guess. Too short a one repeats the
        // handshake's packets, and BBR keeps it as the least round trip.
        let delay = contacts.iter().map(|contact| contact.link.delay).max().unwrap_or_default();
        let mut transport = tuning::with_floor(delay, floor, self.config.silence);
        // A replayed link must carry datagrams of a real link's size.
        let is_replayed = contacts.iter().any(|contact| replayed_address(contact) == Some(from));
        if !is_replayed && self.endpoint.local_addr().is_ok_and(|own| own.ip().is_loopback()) {
            tuning::seek_large_datagrams(&mut transport);
        }
        transport
    }

    fn caller(&self, connection: &Connection) -> Result<Party, String> {
        let holder =
            Holder::at_other_end(connection).ok_or("the certificate is not for Pregion")?;
        holder.party(&self.config.regions)
    }

    async fn answer(&self, connection: Connection) -> Result<(), Rebuff> {
        let listen = async {
            let (reply, hello) = connection.accept_bi().await.map_err(Rebuff::of)?;
            Ok((reply, handshake::hear::<Hello>(&connection, hello).await))
        };
        let Ok(heard) = timeout(self.config.silence, listen).await else { return Ok(()) };
        let (reply, hello) = heard?;
        let caller = self.caller(&connection).map_err(Rebuff::Lasting);
        let rebuff = match caller.and_then(|caller| Ok((caller, hello?))) {
            Ok((caller, Hello::Probe(probe))) => {
                probe::answer(self, caller, probe, &connection, reply).await;
                timeout(LAST_WORD, connection.closed()).await.ok();
                return Ok(());
            }
            Ok((_, Hello::Job { release, .. })) if release != RELEASE => Rebuff::Lasting(format!(
                "it runs release {RELEASE}, and its caller {}",
                crate::printable(&release)
            )),
            Ok((caller, Hello::Job { job, .. })) => {
                match self.lines.get(&caller).filter(|_| caller < self.config.party) {
                    None => Rebuff::Lasting(format!(
                        "{} has no reason to call",
                        caller.name(&self.config.regions)
                    )),
                    Some(line) if !line.claim(job, &connection) => Rebuff::Busy,
                    Some(line) => {
                        handshake::say(reply, &Ok::<(), Rebuff>(()))
                            .await
                            .map_err(Rebuff::Passing)?;
                        tokio::spawn(Arc::clone(line).carry(connection));
                        return Ok(());
                    }
                }
            }
            Err(rebuff) => rebuff,
        };
        let refuse = async {
            handshake::say(reply, &Err::<(), _>(&rebuff)).await.ok();
            connection.closed().await
        };
        timeout(LAST_WORD, refuse).await.ok();
        Err(rebuff)
    }
}

fn replayed_address(contact: &Contact) -> Option<SocketAddr> {
    contact.replay_seed?;
    contact.address.as_str().parse().ok()
}

fn endpoint(
    socket: UdpSocket,
    config: &MeshConfig,
    server: ServerConfig,
) -> std::io::Result<Endpoint> {
    let is_on_loopback = socket.local_addr()?.ip().is_loopback();
    let mut socket = TokioRuntime.wrap_udp_socket(socket)?;
    let shaper = |contact: &Contact| {
        Some((replayed_address(contact)?, Shaper::new(contact.link.clone(), contact.replay_seed?)))
    };
    let shapers: Vec<_> = config.contacts.iter().filter_map(shaper).collect();
    if !shapers.is_empty() {
        socket = Arc::new(ReplaySocket::new(socket, shapers));
    }
    // With keys that outlast the process, a restarted worker resets its old connections at once.
    let reset_key = config.identity.derive_secret("pregion stateless reset 1");
    let mut settings =
        EndpointConfig::new(Arc::new(ring::hmac::Key::new(ring::hmac::HMAC_SHA256, &reset_key)));
    let [id_key, ..]: [u64; 4] =
        bytemuck::cast(config.identity.derive_secret("pregion connection ids 1"));
    settings.cid_generator(move || Box::new(HashedConnectionIdGenerator::from_key(id_key)));
    if is_on_loopback {
        settings
            .max_udp_payload_size(tuning::LOOPBACK_DATAGRAM_BYTES)
            .map_err(std::io::Error::other)?;
    }
    let server = (config.party != Party::Master).then_some(server);
    Endpoint::new_with_abstract_socket(settings, server, socket, Arc::new(TokioRuntime))
}
