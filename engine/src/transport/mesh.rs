use std::collections::BTreeMap;
use std::net::{SocketAddr, UdpSocket};
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use crossbeam::channel::{Receiver, Sender};
use pregion_dc_config::Regions;
use pregion_net_traces::Conditions;
use quinn::{Connection, Endpoint};
use serde::{Deserialize, Serialize};
use tokio::runtime::Runtime;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc};

use super::{Identity, dial, framing, tuning};
use crate::{Error, Party};

/// How many frames from one party may wait for the compute thread. Past that, QUIC's flow control
/// holds the sender back.
const WAITING_FRAMES: usize = 4;

/// Another party, and how to reach it.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Contact {
    /// Who it must prove to be.
    pub party: Party,
    /// Where it listens.
    pub address: SocketAddr,
    /// What the link to it is like. Congestion control starts from this.
    pub link: Conditions,
    /// Set to impose `link` on what is sent, with this seed for losses.
    pub replay_seed: Option<u64>,
}

impl Contact {
    /// A contact over a link of which nothing is known.
    pub fn new(party: Party, address: SocketAddr) -> Self {
        Self { party, address, link: Conditions::default(), replay_seed: None }
    }
}

/// One party's connections to all others.
///
/// The network runs on threads of its own, so it stays live however long the caller computes.
pub struct Mesh {
    regions: Regions,
    peers: BTreeMap<Party, (Connection, mpsc::UnboundedSender<Bytes>)>,
    arrivals: Receiver<Arrival>,
    endpoint: Endpoint,
    runtime: Runtime,
}

type Arrival = (Party, Result<(Bytes, OwnedSemaphorePermit), String>);

impl Mesh {
    /// Opens a socket for [`Mesh::connect`]. Its address can be handed out before that is called.
    pub fn bind(address: SocketAddr) -> Result<UdpSocket, Error> {
        tuning::bind(address).map_err(Error::system(&format!("listen on {address}")))
    }

    /// Waits until every contact is connected and has proved who it is.
    pub fn connect(
        socket: UdpSocket,
        identity: &Identity,
        regions: &Regions,
        contacts: &[Contact],
    ) -> Result<Self, Error> {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let runtime = tokio::runtime::Builder::new_multi_thread()
            .worker_threads(cores.div_ceil(8))
            .thread_name("network")
            .enable_all()
            .build()
            .map_err(Error::system("start the network"))?;
        // No span here: the connections' tasks would hold it open for the whole job.
        let start = std::time::Instant::now();
        let (endpoint, connections) =
            runtime.block_on(dial::connect_all(socket, identity, regions, contacts))?;
        tracing::info!(party = identity.party.name(regions), took = ?start.elapsed(), "connected");
        let (arrived, arrivals) = crossbeam::channel::unbounded();
        let start = |(party, connection): (Party, Connection)| {
            let (outbox, frames) = mpsc::unbounded_channel();
            runtime.spawn(send_all(party, connection.clone(), frames, arrived.clone()));
            runtime.spawn(receive_all(party, connection.clone(), arrived.clone()));
            (party, (connection, outbox))
        };
        let peers = connections.into_iter().map(start).collect();
        Ok(Self { regions: regions.clone(), peers, arrivals, endpoint, runtime })
    }

    /// Queues a frame. If it cannot be delivered, [`Mesh::receive`] says so.
    pub fn send(&self, to: Party, frame: Bytes) {
        if let Some((_, outbox)) = self.peers.get(&to) {
            outbox.send(frame).ok();
        }
    }

    /// Waits for the next frame from anyone, or for a connection to end.
    pub fn receive(&self) -> Result<(Party, Bytes), Error> {
        match self.arrivals.recv().map_err(Error::system("hear from anyone"))? {
            (from, Ok((frame, _permit))) => Ok((from, frame)),
            (from, Err(cause)) => {
                Err(Error::Connection { party: from.name(&self.regions).to_owned(), cause })
            }
        }
    }

    /// QUIC's count of the bytes in all datagrams that it has sent to a party.
    pub fn wire_bytes(&self, to: Party) -> u64 {
        self.peers.get(&to).map_or(0, |(connection, _)| connection.stats().udp_tx.bytes)
    }

    /// Waits until a party hangs up or falls silent, but no longer than `patience`.
    pub(crate) fn await_close(&self, party: Party, patience: Option<Duration>) {
        if let Some((connection, _)) = self.peers.get(&party) {
            let patience = patience.unwrap_or(Duration::MAX);
            self.runtime
                .block_on(async { tokio::time::timeout(patience, connection.closed()).await.ok() });
        }
    }
}

impl Drop for Mesh {
    fn drop(&mut self) {
        // No reason is given: it could depend on an edge, and peers may be of a lower level.
        self.endpoint.close(0_u32.into(), &[]);
        let goodbyes = async {
            tokio::time::timeout(Duration::from_millis(5), self.endpoint.wait_idle()).await
        };
        self.runtime.block_on(goodbyes).ok();
    }
}

async fn send_all(
    to: Party,
    connection: Connection,
    mut frames: mpsc::UnboundedReceiver<Bytes>,
    arrived: Sender<Arrival>,
) {
    while let Some(frame) = frames.recv().await {
        if let Err(cause) = framing::send(&connection, frame).await {
            arrived.send((to, Err(cause))).ok();
            return;
        }
    }
}

async fn receive_all(from: Party, connection: Connection, arrived: Sender<Arrival>) {
    let room = Arc::new(Semaphore::new(WAITING_FRAMES));
    while let Ok(permit) = Arc::clone(&room).acquire_owned().await {
        let frame = framing::receive(&connection).await;
        let has_failed = frame.is_err();
        if arrived.send((from, frame.map(|frame| (frame, permit)))).is_err() || has_failed {
            return connection.close(0_u32.into(), &[]);
        }
    }
}
