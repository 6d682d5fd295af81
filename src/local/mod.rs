//! A cluster on one machine: this process is the master, and starts a worker process per region.
//!
//! A worker prints its address, reads a [`Briefing`] from its standard input, and lives no longer
//! than that pipe. Everything else goes over QUIC, as it would between hosts.

mod launcher;
mod worker;

use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4};
use std::path::PathBuf;

use pregion_dc_config::Regions;
use pregion_engine::transport::{Contact, Identity};
use serde::{Deserialize, Serialize};

pub(crate) use self::launcher::Cluster;
pub(crate) use self::worker::{WorkerOptions, serve};

const ANY_LOOPBACK_PORT: SocketAddr = SocketAddr::V4(SocketAddrV4::new(Ipv4Addr::LOCALHOST, 0));

/// Goes through a pipe because it holds a key, which neither a file nor an argument would hide.
#[derive(Serialize, Deserialize)]
struct Briefing {
    identity: Identity,
    regions: Regions,
    contacts: Vec<Contact>,
}

/// Where a region's shard lies within the cluster's scratch folder.
fn shard_path(scratch: &std::path::Path, region: &str) -> PathBuf {
    scratch.join(format!("{region}.shard"))
}
