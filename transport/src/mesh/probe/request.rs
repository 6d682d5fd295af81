//! Sends a probe to a worker, and waits for the result.

use std::time::Duration;

use pregion_dc_config::RegionId;
use quinn::Connection;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tokio::time::timeout;

use crate::mesh::hello::{EchoReply, Hello, Probe};
use crate::mesh::node::Node;
use crate::party::{Party, printable};
use crate::quic::error::ConnectError;
use crate::quic::handshake;

const DIAL_TIMEOUT: Duration = Duration::from_secs(4);
/// How long a reply may take, beyond the seconds that are to be measured.
pub(super) const REPLY_TIMEOUT: Duration = Duration::from_secs(30);

/// What a worker says of itself when it is pinged.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Echo {
    /// The release that it runs.
    pub release: String,
    /// Its clock, as the time since 1970.
    pub clock: Duration,
    /// The shortest round trip that was seen.
    pub round_trip: Duration,
}

/// Opens a connection for one probe.
pub(in crate::mesh) async fn connect(
    node: &Node,
    region: RegionId,
) -> Result<Connection, ConnectError> {
    let Some(contact) = node.config.contact(Party::Region(region)) else {
        return Err(ConnectError::permanent("it knows no such region"));
    };
    match node.dial(contact, 0, DIAL_TIMEOUT).await {
        // A host name's first address may not work where its second does.
        Err(ConnectError::Transient(_)) => node.dial(contact, 1, DIAL_TIMEOUT).await,
        result => result,
    }
}

/// `Reply` must be the type that `probe` is answered with.
pub(in crate::mesh) async fn send_probe<Reply: DeserializeOwned>(
    connection: &Connection,
    probe: Probe,
) -> Result<Reply, ConnectError> {
    let limit = REPLY_TIMEOUT + Duration::from_secs(probe.measured_seconds().into());
    match timeout(limit, handshake::exchange(connection, &Hello::Probe(probe))).await {
        Ok(reply) => reply,
        Err(_) => Err(ConnectError::Transient(format!("no answer in {} s", limit.as_secs()))),
    }
}

pub(in crate::mesh) async fn echo(node: &Node, region: RegionId) -> Result<Echo, ConnectError> {
    let connection = connect(node, region).await?;
    let reply: EchoReply = send_probe(&connection, Probe::Echo).await?;
    Ok(Echo {
        release: printable(&reply.release),
        clock: reply.clock,
        round_trip: connection.stats().path.min_rtt,
    })
}
