//! Measures a link's throughput: one worker saturates it, and the other counts what arrives.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use bytes::Bytes;
use pregion_dc_config::RegionId;
use quinn::Connection;
use serde::{Deserialize, Serialize};
use tokio::time::{Instant, sleep_until};

use super::request::{REPLY_TIMEOUT, connect, send_probe};
use crate::mesh::hello::Probe;
use crate::mesh::node::Node;
use crate::party::Party;
use crate::quic;
use crate::quic::error::ConnectError;
use crate::quic::framing::{self, PIECE_BYTES};

/// The longest that one link may be recorded for.
pub const MOST_RECORDED_SECONDS: u16 = 600;
/// Congestion control needs about so many round trips to find a link's rate. They are not counted.
const WARM_UP_ROUND_TRIPS: u32 = 15;
const MIN_WARM_UP: Duration = Duration::from_millis(200);

/// The throughput of one direction of a link, while it was saturated.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Recording {
    /// The bytes of payload that arrived in each second.
    pub bytes: Vec<u64>,
    /// The shortest round trip that was seen.
    pub round_trip: Duration,
}

/// The sending side: saturates the link to `peer` until that has counted so many `seconds`.
pub(super) async fn record_link(
    node: &Node,
    peer: RegionId,
    seconds: u16,
) -> Result<Recording, ConnectError> {
    let connection = connect(node, peer).await?;
    let reservation = Reservation::new(node, Party::Region(peer), &connection)?;
    let bytes = tokio::select! {
        // The probe is polled first, so that it is sent ahead of the flood.
        biased;
        counts = send_probe(&connection, Probe::CountBytes { seconds }) => counts,
        () = saturate_until_spent(&connection, &reservation) => {
            Err(budget_refusal(node, "has reached its `max_probe_gb_per_day`"))
        }
    };
    let round_trip = connection.stats().path.min_rtt;
    quic::close(&connection);
    Ok(Recording { bytes: bytes?, round_trip })
}

/// Returns only if one more piece would exceed the reservation.
async fn saturate_until_spent(connection: &Connection, reservation: &Reservation<'_>) {
    let zeros = Bytes::from(vec![0; PIECE_BYTES]);
    let mut queued_bytes = 0;
    // Neither count is enough alone. What is queued has yet to be sent, and what has been sent
    // includes headers and retransmissions.
    while queued_bytes.max(reservation.bytes_sent()) + PIECE_BYTES as u64 <= reservation.max_bytes {
        if framing::send(connection, zeros.clone()).await.is_err() {
            // The probe on the same connection is about to fail too, with the better explanation.
            return std::future::pending().await;
        }
        queued_bytes += PIECE_BYTES as u64;
    }
}

/// The receiving side: how many bytes arrive from `sender` in each of so many `seconds`.
pub(super) async fn count_bytes(
    node: &Node,
    sender: Party,
    connection: &Connection,
    seconds: u16,
) -> Result<Vec<u64>, ConnectError> {
    // Even this side sends traffic, in the form of acknowledgements.
    let _reservation = Reservation::new(node, sender, connection)?;
    let counter = Arc::new(AtomicU64::new(0));
    let warm_up = (connection.rtt() * WARM_UP_ROUND_TRIPS).clamp(MIN_WARM_UP, REPLY_TIMEOUT / 2);
    tokio::select! {
        counts = sample_each_second(&counter, warm_up, seconds) => Ok(counts),
        () = discard_streams(connection, &counter) => Ok(Vec::new()),
    }
}

async fn sample_each_second(counter: &AtomicU64, warm_up: Duration, seconds: u16) -> Vec<u64> {
    let start = Instant::now() + warm_up;
    sleep_until(start).await;
    counter.store(0, Ordering::Relaxed);
    let mut counts = Vec::new();
    for second in 1..=seconds {
        sleep_until(start + Duration::from_secs(second.into())).await;
        counts.push(counter.swap(0, Ordering::Relaxed));
    }
    counts
}

/// Adds all that arrives to `counter`, until the connection ends. Streams are read out of order, so
/// that one lost packet does not look like a stall.
async fn discard_streams(connection: &Connection, counter: &Arc<AtomicU64>) {
    while let Ok(mut stream) = connection.accept_uni().await {
        let counter = Arc::clone(counter);
        tokio::spawn(async move {
            while let Ok(Some(chunk)) = stream.read_chunk(usize::MAX, false).await {
                counter.fetch_add(chunk.bytes.len() as u64, Ordering::Relaxed);
            }
        });
    }
}

/// One measurement's claim on the site's budget. It is settled when it is dropped, since the
/// measurement may be abandoned at any moment.
struct Reservation<'a> {
    node: &'a Node,
    peer: Party,
    connection: &'a Connection,
    max_bytes: u64,
}

impl<'a> Reservation<'a> {
    fn new(node: &'a Node, peer: Party, connection: &'a Connection) -> Result<Self, ConnectError> {
        let max_bytes = match &node.config.probe_budget {
            Some(budget) => budget.reserve().map_err(|cause| budget_refusal(node, &cause))?,
            None => u64::MAX,
        };
        Ok(Self { node, peer, connection, max_bytes })
    }

    fn bytes_sent(&self) -> u64 {
        self.connection.stats().udp_tx.bytes
    }
}

impl Drop for Reservation<'_> {
    fn drop(&mut self) {
        if let Some(budget) = &self.node.config.probe_budget {
            budget.settle(self.node.name_of(self.peer), self.bytes_sent());
        }
    }
}

/// Names this region, since the master cannot otherwise tell which end of the link refused.
fn budget_refusal(node: &Node, cause: &str) -> ConnectError {
    ConnectError::Permanent(format!("{} {cause}", node.name_of(node.config.party)))
}
