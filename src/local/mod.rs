//! A cluster on one machine: this process is the master, and starts a worker process per region.
//!
//! A worker prints its address, reads its identity and contacts from its standard input, and lives
//! no longer than that pipe. They go through a pipe because neither a file nor an argument would
//! hide the key. Everything else goes over QUIC, as it would between hosts.

mod launcher;
mod worker;

use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4};
use std::path::{Path, PathBuf};

pub(crate) use self::launcher::Cluster;
pub(crate) use self::worker::{WorkerOptions, serve};

const ANY_LOOPBACK_PORT: SocketAddr = SocketAddr::V4(SocketAddrV4::new(Ipv4Addr::LOCALHOST, 0));

/// Where a region's shard lies within the cluster's scratch folder.
fn shard_path(scratch: &Path, region: &str) -> PathBuf {
    scratch.join(format!("{region}.shard"))
}
