//! The connections between the parties to a job.
//!
//! [`Mesh`] is the blocking interface. Behind it, tasks run on a tokio runtime of their own: a
//! `Dialler` for each later party, and a `Listener` for the earlier ones. Both hand their
//! connections to a `Peer`, which turns what arrives into events.

mod config;
mod dialler;
mod hello;
mod listener;
mod node;
mod peer;
mod probe;

use std::collections::BTreeMap;
use std::net::{SocketAddr, UdpSocket};
use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::Bytes;
use crossbeam::channel::Receiver;
use pregion_common::Error;
use pregion_dc_config::{RegionId, Regions};
use serde::de::DeserializeOwned;
use tokio::runtime::Runtime;
use tokio::sync::watch;
use tokio::time::timeout;

pub use self::config::{Contact, MeshConfig, ProbeBudget};
use self::dialler::{DialMode, DialTargets, Dialler};
use self::hello::Probe;
pub use self::hello::RELEASE;
#[cfg(feature = "fuzzing")]
pub(crate) use self::hello::{EchoReply, Hello};
use self::listener::Listener;
use self::node::Node;
use self::peer::{ConnectionHandle, Peer, Peers, QueuedEvent};
pub use self::probe::{Echo, MOST_RECORDED_SECONDS, Recording};
use crate::party::{Event, Party};
use crate::quic::{self, socket};

const CORES_PER_NETWORK_THREAD: usize = 8;
/// How long a mesh that is dropped waits for its peers to be told, which spares them a timeout.
const CLOSE_TIMEOUT: Duration = Duration::from_millis(5);

/// One party's connections to all the others.
///
/// Each two parties have one connection. The one that is earlier in the order of [`Party`] dials
/// it, and dials again whenever it ends.
///
/// The network runs on threads of its own, so connections stay alive however long the caller
/// computes.
pub struct Mesh {
    node: Arc<Node>,
    peers: Peers,
    /// The connections that [`Mesh::receive`] has announced, and has not yet reported as lost.
    connections: BTreeMap<Party, ConnectionHandle>,
    /// The bytes that were sent to each party on connections that have ended.
    past_wire_bytes: BTreeMap<Party, u64>,
    events: Receiver<QueuedEvent>,
    dial_targets: watch::Sender<DialTargets>,
    runtime: Runtime,
}

impl Mesh {
    /// Opens a socket for [`Mesh::start`]. This is a step of its own, so that the socket's address
    /// can be given to the other parties first.
    pub fn bind(address: SocketAddr) -> Result<UdpSocket, Error> {
        socket::bind(address)
    }

    /// Opens a socket on every interface, with IPv6 as well if the host has it.
    pub fn bind_everywhere(port: u16) -> Result<UdpSocket, Error> {
        socket::bind_everywhere(port)
    }

    /// Starts to accept connections on `socket`. It dials none until [`Mesh::dial`] is called.
    pub fn start(socket: UdpSocket, config: MeshConfig) -> Result<Self, Error> {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let runtime = tokio::runtime::Builder::new_multi_thread()
            .worker_threads(cores.div_ceil(CORES_PER_NETWORK_THREAD))
            .thread_name("network")
            .enable_all()
            .build()
            .map_err(Error::system("start the network"))?;

        let (event_sender, events) = crossbeam::channel::unbounded();
        let mut peers = Peers::new();
        for party in config.regions.ids().map(Party::Region).chain([Party::Master]) {
            if party != config.party {
                peers.insert(party, Arc::new(Peer::new(party, event_sender.clone())));
            }
        }
        let mesh = Self {
            node: Arc::new(runtime.block_on(async { Node::new(socket, config) })?),
            peers,
            connections: BTreeMap::new(),
            past_wire_bytes: BTreeMap::new(),
            events,
            dial_targets: watch::Sender::new(DialTargets::default()),
            runtime,
        };
        mesh.spawn_tasks();
        Ok(mesh)
    }

    fn spawn_tasks(&self) {
        for contact in &self.node.config.contacts {
            if contact.party > self.node.config.party
                && let Some(peer) = self.peers.get(&contact.party)
            {
                let dialler = Dialler {
                    node: Arc::clone(&self.node),
                    contact: contact.clone(),
                    peer: Arc::clone(peer),
                    targets: self.dial_targets.clone(),
                };
                self.runtime.spawn(dialler.run());
            }
        }
        let listener = Listener { node: Arc::clone(&self.node), peers: self.peers.clone() };
        self.runtime.spawn(listener.run());
    }

    /// If `is_wanted`, starts to keep a connection open to each later party. If not, closes those.
    pub fn dial(&self, is_wanted: bool) {
        let mode = if is_wanted { DialMode::On } else { DialMode::Off };
        self.dial_targets.send_if_modified(|targets| {
            let has_changed = targets.mode != mode;
            targets.mode = mode;
            has_changed
        });
    }

    /// Sets the size of the largest frame that each party may send. A larger one ends its
    /// connection.
    pub fn limit_frames(&self, max_bytes: impl Fn(Party) -> u64) {
        for (&party, peer) in &self.peers {
            peer.set_max_frame_bytes(max_bytes(party));
        }
    }

    /// Queues a frame on the connection to a party that [`Mesh::receive`] announced last. If that
    /// connection has ended, the frame is lost, and `receive` reports the loss of the connection.
    pub fn send(&self, to: Party, frame: Bytes) {
        if let Some(handle) = self.connections.get(&to) {
            handle.outbox.send(frame).ok();
        }
    }

    /// Waits for the next event from any party. Returns `None` if there is none within `timeout`.
    pub fn receive(&mut self, timeout: Duration) -> Option<(Party, Event)> {
        let start = Instant::now();
        let QueuedEvent { from, handle, event, .. } = loop {
            let queued = self.events.recv_timeout(timeout.saturating_sub(start.elapsed())).ok()?;
            if !self.is_stale(&queued) {
                break queued;
            }
        };
        // Every event but a frame means that the party's earlier connection is over.
        if !matches!(event, Event::Frame(_)) {
            self.disconnect(from);
            tracing::debug!(party = self.node.name_of(from), ?event);
        }
        if event == Event::Connected
            && let Some(handle) = handle
        {
            self.connections.insert(from, handle);
        }
        Some((from, event))
    }

    /// Whether an event is about another connection than the party's current one, which happens
    /// once that has been replaced or disconnected.
    fn is_stale(&self, queued: &QueuedEvent) -> bool {
        let own_connection = queued.handle.as_ref().map(ConnectionHandle::id);
        let current_connection = self.connections.get(&queued.from).map(ConnectionHandle::id);
        queued.event != Event::Connected && own_connection != current_connection
    }

    /// Closes the connection to a party. [`Mesh::receive`] reports nothing more about that
    /// connection.
    pub fn disconnect(&mut self, party: Party) {
        if let Some(handle) = self.connections.remove(&party) {
            *self.past_wire_bytes.entry(party).or_default() += handle.wire_bytes();
            quic::close(&handle.connection);
        }
    }

    /// The bytes of all UDP datagrams that have been sent to a party, as QUIC counts them.
    pub fn wire_bytes(&self, to: Party) -> u64 {
        let current = self.connections.get(&to).map_or(0, ConnectionHandle::wire_bytes);
        let past = self.past_wire_bytes.get(&to).copied().unwrap_or(0);
        current + past
    }

    #[doc(hidden)]
    pub fn regions(&self) -> &Regions {
        &self.node.config.regions
    }

    /// Every other party, and whether there is a connection to it.
    #[doc(hidden)]
    pub fn parties(&self) -> impl Iterator<Item = (Party, bool)> {
        self.peers.keys().map(|party| (*party, self.connections.contains_key(party)))
    }

    /// Stops dialling, and waits up to `limit` for the other parties to close their connections.
    /// Dropping the mesh before then could discard the last frames that were sent to them.
    #[doc(hidden)]
    pub fn wait_until_closed(&self, limit: Duration) {
        self.dial_targets.send_modify(|targets| targets.mode = DialMode::Draining);
        let all_closed = async {
            for handle in self.connections.values() {
                handle.connection.closed().await;
            }
        };
        self.runtime.block_on(async { timeout(limit, all_closed).await.ok() });
    }
}

/// Probes, which ask about hosts and links. Each blocks until it has its result.
impl Mesh {
    /// Pings a region's worker.
    pub fn echo(&self, region: RegionId) -> Result<Echo, String> {
        self.runtime.block_on(probe::echo(&self.node, region)).map_err(|error| error.to_string())
    }

    /// Has one region's worker ping another's. Only the master may ask for this.
    pub fn echo_between(&self, from: RegionId, to: RegionId) -> Result<Echo, String> {
        self.probe(from, Probe::EchoPeer { peer: to })
    }

    /// Fetches a worker's report on its host. Only the master may ask for this.
    pub fn health(&self, region: RegionId) -> Result<String, String> {
        self.probe(region, Probe::Health)
    }

    /// Has one region's worker saturate its link to another, to measure the throughput in each of
    /// so many `seconds`. Only the master may ask for this.
    pub fn record(&self, from: RegionId, to: RegionId, seconds: u16) -> Result<Recording, String> {
        self.probe(from, Probe::RecordLink { peer: to, seconds })
    }

    fn probe<T: DeserializeOwned>(&self, region: RegionId, probe: Probe) -> Result<T, String> {
        let result = self.runtime.block_on(async {
            let connection = probe::connect(&self.node, region).await?;
            probe::send_probe(&connection, probe).await
        });
        result.map_err(|error| error.to_string())
    }
}

impl Drop for Mesh {
    fn drop(&mut self) {
        let endpoint = &self.node.endpoint;
        endpoint.close(0_u32.into(), &[]);
        self.runtime.block_on(async { timeout(CLOSE_TIMEOUT, endpoint.wait_idle()).await.ok() });
    }
}
