//! Questions about the network and its hosts. They are answered beside any job, and see no data.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, SystemTime};

use bytes::Bytes;
use pregion_dc_config::RegionId;
use quinn::{Connection, SendStream};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tokio::time::timeout;

use super::Mesh;
use super::framing::{self, PIECE_BYTES};
use super::handshake::{self, Hello, RELEASE, Rebuff};
use super::node::Node;
use crate::Party;

/// The longest that one link may be recorded for.
pub const MOST_RECORDED_SECONDS: u16 = 600;
const DIAL_PATIENCE: Duration = Duration::from_secs(4);
/// A name may have an address that does not work before one that does.
const DIAL_TURNS: usize = 2;
const ANSWER_PATIENCE: Duration = Duration::from_secs(30);
/// Congestion control needs about so many to find a link's rate.
const WARM_UP_ROUND_TRIPS: u32 = 15;
const SHORTEST_WARM_UP: Duration = Duration::from_millis(200);

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) enum Probe {
    Echo,
    /// Count what I send in each of so many seconds.
    Sink(u16),
    // The rest are for the master alone.
    Health,
    Reach(RegionId),
    Record(RegionId, u16),
}

/// What a site allows for measuring links. Its provider bills that traffic.
pub trait ProbeBudget: Send + Sync {
    /// How many bytes one measurement may send, or why there may be none, as words that follow the
    /// region's name.
    fn reserve(&self) -> Result<u64, String>;

    /// Ends a measurement that was allowed.
    fn settle(&self, peer: &str, bytes_sent: u64);
}

/// One measurement's claim on the budget. It is settled however the measurement ends, since the
/// caller may hang up at any moment.
struct Reservation<'a> {
    node: &'a Node,
    peer: Party,
    connection: &'a Connection,
    most_bytes: u64,
}

impl<'a> Reservation<'a> {
    fn new(node: &'a Node, peer: Party, connection: &'a Connection) -> Result<Self, Rebuff> {
        let reserved =
            node.config.probe_budget.as_ref().map_or(Ok(u64::MAX), |budget| budget.reserve());
        let most_bytes = reserved.map_err(|cause| refusal_by(node, &cause))?;
        Ok(Self { node, peer, connection, most_bytes })
    }

    fn bytes_sent(&self) -> u64 {
        self.connection.stats().udp_tx.bytes
    }
}

impl Drop for Reservation<'_> {
    fn drop(&mut self) {
        if let Some(budget) = &self.node.config.probe_budget {
            budget.settle(self.peer.name(&self.node.config.regions), self.bytes_sent());
        }
    }
}

fn refusal_by(node: &Node, cause: &str) -> Rebuff {
    Rebuff::Lasting(format!("{} {cause}", node.config.party.name(&node.config.regions)))
}

/// A worker's answer to a call.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Echo {
    /// The release that it runs.
    pub release: String,
    /// Its clock, as the time since 1970.
    pub clock: Duration,
    /// The shortest round trip seen.
    pub round_trip: Duration,
}

/// What one direction of a link carried while it was kept full.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Recording {
    /// The bytes of payload that arrived in each second.
    pub bytes: Vec<u64>,
    /// The shortest round trip seen.
    pub round_trip: Duration,
}

impl Mesh {
    /// Calls a region's worker.
    pub fn echo(&self, region: RegionId) -> Result<Echo, String> {
        self.runtime.block_on(echo(&self.node, region)).map_err(Rebuff::into_cause)
    }

    /// As the master, has one region's worker call another's.
    pub fn echo_between(&self, from: RegionId, to: RegionId) -> Result<Echo, String> {
        self.ask(from, Probe::Reach(to))
    }

    /// As the master, asks a worker how its host is.
    pub fn health(&self, region: RegionId) -> Result<String, String> {
        self.ask(region, Probe::Health)
    }

    /// As the master, has one region's worker fill its link to another for a while.
    pub fn record(&self, from: RegionId, to: RegionId, seconds: u16) -> Result<Recording, String> {
        self.ask(from, Probe::Record(to, seconds))
    }

    fn ask<T: DeserializeOwned>(&self, region: RegionId, probe: Probe) -> Result<T, String> {
        let asked = async { ask(&connect(&self.node, region).await?, probe).await };
        self.runtime.block_on(asked).map_err(Rebuff::into_cause)
    }
}

async fn connect(node: &Node, region: RegionId) -> Result<Connection, Rebuff> {
    let contact = node.contact(Party::Region(region));
    let contact = contact.ok_or_else(|| Rebuff::Lasting("it knows no such region".to_owned()))?;
    let mut turn = 0;
    loop {
        match node.dial(contact, turn, DIAL_PATIENCE).await {
            Err(Rebuff::Passing(_)) if turn + 1 < DIAL_TURNS => turn += 1,
            result => return result,
        }
    }
}

async fn ask<T: DeserializeOwned>(connection: &Connection, probe: Probe) -> Result<T, Rebuff> {
    let patience = match probe {
        Probe::Sink(seconds) | Probe::Record(_, seconds) => {
            ANSWER_PATIENCE + Duration::from_secs(seconds.into())
        }
        _ => ANSWER_PATIENCE,
    };
    let answer = timeout(patience, handshake::ask(connection, &Hello::Probe(probe))).await;
    answer
        .unwrap_or_else(|_| Err(Rebuff::Passing(format!("no answer in {} s", patience.as_secs()))))
}

async fn echo(node: &Node, region: RegionId) -> Result<Echo, Rebuff> {
    let connection = connect(node, region).await?;
    let (release, clock): (String, _) = ask(&connection, Probe::Echo).await?;
    Ok(Echo {
        release: crate::printable(&release),
        clock,
        round_trip: connection.stats().path.min_rtt,
    })
}

pub(super) async fn answer(
    node: &Node,
    caller: Party,
    probe: Probe,
    connection: &Connection,
    reply: SendStream,
) {
    async fn say<T: Serialize>(reply: SendStream, answer: Result<T, Rebuff>) {
        timeout(ANSWER_PATIENCE, handshake::say(reply, &answer)).await.ok();
    }
    let refusal = |cause: &str| Err::<(), _>(Rebuff::Lasting(cause.to_owned()));
    let work = async {
        match probe {
            Probe::Echo => {
                say(reply, Ok((RELEASE, SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default())))
                    .await
            }
            Probe::Sink(seconds) | Probe::Record(_, seconds) if seconds > MOST_RECORDED_SECONDS => {
                say(reply, refusal("that is too long to record")).await;
            }
            Probe::Sink(seconds) => {
                let counts = match Reservation::new(node, caller, connection) {
                    Ok(_reservation) => Ok(count_arrivals(connection, seconds).await),
                    Err(refusal) => Err(refusal),
                };
                say(reply, counts).await;
            }
            _ if caller != Party::Master => {
                say(reply, refusal("only the master may ask that")).await
            }
            Probe::Health => {
                let health = node.config.health.clone();
                let report = tokio::task::spawn_blocking(move || health.map(|report| report()));
                say(reply, Ok(report.await.ok().flatten().unwrap_or_default())).await;
            }
            Probe::Reach(peer) => say(reply, echo(node, peer).await).await,
            Probe::Record(peer, seconds) => say(reply, fill(node, peer, seconds).await).await,
        }
    };
    tokio::select! {
        () = work => {}
        _ = connection.closed() => {}
    }
}

async fn fill(node: &Node, peer: RegionId, seconds: u16) -> Result<Recording, Rebuff> {
    let connection = connect(node, peer).await?;
    let reservation = Reservation::new(node, Party::Region(peer), &connection)?;
    let zeros = Bytes::from(vec![0; PIECE_BYTES]);
    let flood = async {
        // What is queued will be sent, and what was sent includes headers and repeats.
        let mut queued = 0;
        while queued.max(reservation.bytes_sent()) + PIECE_BYTES as u64 <= reservation.most_bytes {
            if framing::send(&connection, zeros.clone()).await.is_err() {
                return std::future::pending().await;
            }
            queued += PIECE_BYTES as u64;
        }
        Err(refusal_by(node, "has reached its `max_probe_gb_per_day`"))
    };
    let bytes = tokio::select! {
        biased;
        counts = ask(&connection, Probe::Sink(seconds)) => counts,
        refusal = flood => refusal,
    };
    let round_trip = connection.stats().path.min_rtt;
    super::line::hang_up(&connection);
    Ok(Recording { bytes: bytes?, round_trip })
}

/// Bytes count as they come, in any order, so that one lost packet does not look like a stall.
async fn count_arrivals(connection: &Connection, seconds: u16) -> Vec<u64> {
    let arrived = Arc::new(AtomicU64::new(0));
    let drain = async {
        while let Ok(mut stream) = connection.accept_uni().await {
            let arrived = Arc::clone(&arrived);
            tokio::spawn(async move {
                while let Ok(Some(chunk)) = stream.read_chunk(usize::MAX, false).await {
                    arrived.fetch_add(chunk.bytes.len() as u64, Ordering::Relaxed);
                }
            });
        }
        Vec::new()
    };
    let count = async {
        let warm_up =
            (connection.rtt() * WARM_UP_ROUND_TRIPS).clamp(SHORTEST_WARM_UP, ANSWER_PATIENCE / 2);
        let (start, mut counts) = (tokio::time::Instant::now() + warm_up, Vec::new());
        for second in 0..=seconds {
            tokio::time::sleep_until(start + Duration::from_secs(second.into())).await;
            counts.push(arrived.swap(0, Ordering::Relaxed));
        }
        counts.split_off(1)
    };
    tokio::select! {
        counts = count => counts,
        nothing = drain => nothing,
    }
}
