use std::collections::BTreeMap;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};
use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::Bytes;
use crossbeam::channel::Receiver;
use pregion_common::{Error, JobId};
use pregion_dc_config::{Address, Regions};
use pregion_net_traces::Conditions;
use serde::{Deserialize, Serialize};
use tokio::runtime::Runtime;
use tokio::sync::watch;

use super::line::{Arrival, Dialling, Line, Open, Wish, hang_up};
use super::node::Node;
use super::{Identity, ProbeBudget, tuning};
use crate::{Event, Party};

/// A region's worker, and how to reach it.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Contact {
    /// Who it must prove to be.
    pub party: Party,
    /// Where it listens.
    pub address: Address,
    /// What the link to it is like. Congestion control starts from this.
    pub link: Conditions,
    /// Set to impose `link` on what is sent, with this seed for losses.
    pub replay_seed: Option<u64>,
}

impl Contact {
    /// A contact over a link of which nothing is known.
    pub fn new(party: Party, address: impl Into<Address>) -> Self {
        Self { party, address: address.into(), link: Conditions::default(), replay_seed: None }
    }
}

/// Who a party is, and whom it deals with.
#[derive(Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MeshConfig {
    /// Whom it acts as.
    pub party: Party,
    /// Its proof of that.
    pub identity: Identity,
    /// The cluster's regions.
    pub regions: Regions,
    /// The other regions' workers.
    pub contacts: Vec<Contact>,
    /// A connection on which nothing arrives for so long has ended.
    pub silence: Duration,
    /// A master's job. A worker serves one at a time.
    pub job: Option<JobId>,
    /// What to tell a master that asks how this host is.
    #[serde(skip)]
    pub health: Option<Arc<dyn Fn() -> String + Send + Sync>>,
    /// What limits and logs the measuring of links.
    #[serde(skip)]
    pub probe_budget: Option<Arc<dyn ProbeBudget>>,
}

impl MeshConfig {
    /// Settings under which a connection ends after ten seconds of silence.
    pub fn new(
        party: Party,
        identity: Identity,
        regions: &Regions,
        contacts: Vec<Contact>,
    ) -> Self {
        let (regions, silence) = (regions.clone(), Duration::from_secs(10));
        Self {
            party,
            identity,
            regions,
            contacts,
            silence,
            job: None,
            health: None,
            probe_budget: None,
        }
    }
}

/// One party's connections to all others. Of two parties the earlier dials, and dials again if
/// the connection ends.
///
/// The network runs on threads of its own, so it stays live however long the caller computes.
pub struct Mesh {
    pub(super) node: Arc<Node>,
    /// The connections that the caller has been told of.
    open: BTreeMap<Party, Open>,
    /// The bytes sent on earlier connections.
    retired: BTreeMap<Party, u64>,
    arrivals: Receiver<Arrival>,
    wish: watch::Sender<Wish>,
    pub(super) runtime: Runtime,
}

impl Mesh {
    /// Opens a socket for [`Mesh::start`]. Its address can be handed out before that is called.
    pub fn bind(address: SocketAddr) -> Result<UdpSocket, Error> {
        tuning::bind(address).map_err(Error::system(&format!("listen on {address}")))
    }

    /// Opens a socket on every interface, with IPv6 if the host has it.
    pub fn bind_everywhere(port: u16) -> Result<UdpSocket, Error> {
        match Self::bind((Ipv6Addr::UNSPECIFIED, 0).into()) {
            Ok(_) => Self::bind((Ipv6Addr::UNSPECIFIED, port).into()),
            Err(_) => Self::bind((Ipv4Addr::UNSPECIFIED, port).into()),
        }
    }

    /// Begins to answer callers. It dials only once it is [told to](Mesh::dial).
    pub fn start(socket: UdpSocket, config: MeshConfig) -> Result<Self, Error> {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let runtime = tokio::runtime::Builder::new_multi_thread()
            .worker_threads(cores.div_ceil(8))
            .thread_name("network")
            .enable_all()
            .build()
            .map_err(Error::system("start the network"))?;
        let (arrived, arrivals) = crossbeam::channel::unbounded();
        let parties = config.regions.ids().map(Party::Region).chain([Party::Master]);
        let others = parties.filter(|&party| party != config.party);
        let lines =
            others.map(|party| (party, Arc::new(Line::new(party, arrived.clone())))).collect();
        let node = Arc::new(runtime.block_on(async { Node::new(socket, config, lines) })?);

        let wish = watch::Sender::new(Wish::default());
        for contact in
            node.config.contacts.iter().filter(|contact| contact.party > node.config.party)
        {
            if let Some(line) = node.lines.get(&contact.party) {
                runtime.spawn(Arc::clone(line).keep_dialling(
                    Arc::clone(&node),
                    contact.clone(),
                    wish.clone(),
                ));
            }
        }
        runtime.spawn(Arc::clone(&node).answer_all());
        Ok(Self { node, open: BTreeMap::new(), retired: BTreeMap::new(), arrivals, wish, runtime })
    }

    /// Starts to keep up connections to all later parties, or ends them.
    pub fn dial(&self, is_wanted: bool) {
        let wish = if is_wanted { Dialling::On } else { Dialling::Off };
        self.wish
            .send_if_modified(|earlier| std::mem::replace(&mut earlier.dialling, wish) != wish);
    }

    /// Sets the largest frame that each party may send. A larger one ends its connection.
    pub fn limit_frames(&self, most_bytes: impl Fn(Party) -> u64) {
        self.node.lines.iter().for_each(|(&party, line)| line.set_frame_limit(most_bytes(party)));
    }

    /// Queues a frame on the connection that [`Mesh::receive`] last told of. If that has ended,
    /// the frame is lost, and `receive` says so.
    pub fn send(&self, to: Party, frame: Bytes) {
        if let Some(open) = self.open.get(&to) {
            open.outbox.send(frame).ok();
        }
    }

    /// Waits for the next news of anyone, but no longer than `patience`.
    pub fn receive(&mut self, patience: Duration) -> Option<(Party, Event)> {
        let began = Instant::now();
        loop {
            let Arrival { from, on, event, .. } =
                self.arrivals.recv_timeout(patience.saturating_sub(began.elapsed())).ok()?;
            let id = |open: &Open| open.connection.stable_id();
            if event != Event::Connected && on.as_ref().map(id) != self.open.get(&from).map(id) {
                continue;
            }
            if !matches!(event, Event::Frame(_)) {
                self.disconnect(from);
                tracing::debug!(party = from.name(self.regions()), ?event);
                self.open.extend(on.filter(|_| event == Event::Connected).map(|open| (from, open)));
            }
            return Some((from, event));
        }
    }

    /// Ends the connection to a party, with no further news of it.
    pub fn disconnect(&mut self, party: Party) {
        if let Some(Open { connection, .. }) = self.open.remove(&party) {
            *self.retired.entry(party).or_default() += connection.stats().udp_tx.bytes;
            hang_up(&connection);
        }
    }

    /// QUIC's count of the bytes in all datagrams that it has sent to a party.
    pub fn wire_bytes(&self, to: Party) -> u64 {
        let current = self.open.get(&to).map_or(0, |open| open.connection.stats().udp_tx.bytes);
        current + self.retired.get(&to).unwrap_or(&0)
    }

    #[doc(hidden)]
    pub fn regions(&self) -> &Regions {
        &self.node.config.regions
    }

    /// Every other party, and whether there is a connection to it.
    #[doc(hidden)]
    pub fn parties(&self) -> impl Iterator<Item = (Party, bool)> {
        self.node.lines.keys().map(|party| (*party, self.open.contains_key(party)))
    }

    /// Waits until all parties have hung up, but no longer than `patience`.
    #[doc(hidden)]
    pub fn see_off(&self, patience: Duration) {
        self.wish.send_modify(|wish| wish.dialling = Dialling::Leaving);
        let all_closed = async {
            for open in self.open.values() {
                open.connection.closed().await;
            }
        };
        self.runtime.block_on(async { tokio::time::timeout(patience, all_closed).await.ok() });
    }
}

impl Drop for Mesh {
    fn drop(&mut self) {
        let endpoint = &self.node.endpoint;
        endpoint.close(0_u32.into(), &[]);
        let goodbyes =
            async { tokio::time::timeout(Duration::from_millis(5), endpoint.wait_idle()).await };
        self.runtime.block_on(goodbyes).ok();
    }
}
