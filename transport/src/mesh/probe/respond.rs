//! A worker's side of a probe.

use std::time::SystemTime;

use quinn::{Connection, SendStream};
use serde::Serialize;
use tokio::time::timeout;

use super::record::{MOST_RECORDED_SECONDS, count_bytes, record_link};
use super::request::{REPLY_TIMEOUT, echo};
use crate::mesh::hello::{EchoReply, Probe, RELEASE};
use crate::mesh::node::Node;
use crate::party::Party;
use crate::quic::error::ConnectError;
use crate::quic::handshake;

/// Runs the `probe` that `dialler` sent, and writes the result to `reply`. It is abandoned as soon
/// as the dialler leaves, so that no link is saturated for nobody.
pub(in crate::mesh) async fn respond(
    node: &Node,
    dialler: Party,
    probe: Probe,
    connection: &Connection,
    reply: SendStream,
) {
    tokio::select! {
        () = run_probe(node, dialler, probe, connection, reply) => {}
        _ = connection.closed() => {}
    }
}

async fn run_probe(
    node: &Node,
    dialler: Party,
    probe: Probe,
    connection: &Connection,
    reply: SendStream,
) {
    if let Err(refusal) = check_allowed(dialler, probe) {
        return write_reply::<()>(reply, Err(refusal)).await;
    }
    match probe {
        Probe::Echo => {
            let clock = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
            write_reply(reply, Ok(EchoReply { release: RELEASE.to_owned(), clock })).await;
        }
        Probe::CountBytes { seconds } => {
            write_reply(reply, count_bytes(node, dialler, connection, seconds).await).await;
        }
        Probe::Health => write_reply(reply, Ok(health_report(node).await)).await,
        Probe::EchoPeer { peer } => write_reply(reply, echo(node, peer).await).await,
        Probe::RecordLink { peer, seconds } => {
            write_reply(reply, record_link(node, peer, seconds).await).await;
        }
    }
}

fn check_allowed(dialler: Party, probe: Probe) -> Result<(), ConnectError> {
    if probe.measured_seconds() > MOST_RECORDED_SECONDS {
        return Err(ConnectError::permanent("that is too long to record"));
    }
    let is_open_to_workers = matches!(probe, Probe::Echo | Probe::CountBytes { .. });
    if dialler != Party::Master && !is_open_to_workers {
        return Err(ConnectError::permanent("only the master may ask that"));
    }
    Ok(())
}

/// Empty if the site gives none.
async fn health_report(node: &Node) -> String {
    let Some(report) = node.config.health.clone() else { return String::new() };
    // It may read the disk, which must not hold up the network's threads.
    tokio::task::spawn_blocking(move || report()).await.unwrap_or_default()
}

async fn write_reply<T: Serialize>(reply: SendStream, result: Result<T, ConnectError>) {
    // If this fails, the dialler has gone, and there is no one left to tell.
    timeout(REPLY_TIMEOUT, handshake::write(reply, &result)).await.ok();
}
