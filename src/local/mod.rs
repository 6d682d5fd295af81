//! A cluster on one machine: this process is the master, and starts a worker process per region.
//!
//! A worker prints its address, reads its identity and contacts from its standard input, and lives
//! no longer than that pipe. They go through a pipe because neither a file nor an argument would
//! hide the key. Everything else goes over QUIC, as it would between hosts.

mod command;
mod launcher;
mod worker;

pub use self::command::WorkerCommand;
pub(crate) use self::launcher::LocalCluster;
pub(crate) use self::worker::{WorkerOptions, serve};
