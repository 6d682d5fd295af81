//! `pregion cluster`: regions on separate hosts.

pub(crate) mod check;
mod health;
mod init;
mod keys;
pub(crate) mod master;
mod partition;
mod reset;
mod worker;

use std::net::{SocketAddr, UdpSocket};
use std::path::PathBuf;

use pregion_engine::Catalog;
use pregion_engine::transport::Mesh;

use crate::failure::Failure;

/// Run regions on separate hosts
#[derive(clap::Subcommand)]
pub(crate) enum Options {
    Init(init::Options),
    Request(keys::RequestOptions),
    Sign(keys::SignOptions),
    Partition(partition::Options),
    Check(check::Options),
    Worker(worker::Options),
    ResetBudget(reset::Options),
    /// Run one job on the regions' workers, or take it up again
    Master,
}

/// How a party that only dials reaches the workers.
#[derive(clap::Args)]
pub(crate) struct Caller {
    /// The kit, as `cluster init` made it
    #[arg(long, value_name = "DIR", default_value = ".")]
    pub kit: PathBuf,
    /// The local address to call from [default: any]
    #[arg(long, value_name = "IP:PORT")]
    pub listen: Option<SocketAddr>,
}

impl Caller {
    pub fn socket(&self) -> Result<UdpSocket, Failure> {
        Ok(self.listen.map_or_else(|| Mesh::bind_everywhere(0), Mesh::bind)?)
    }
}

/// `master` runs the algorithm that was chosen, which only the app knows.
pub(crate) fn run(
    options: &Options,
    catalog: &Catalog,
    master: impl FnOnce() -> Result<(), Failure>,
) -> Result<(), Failure> {
    match options {
        Options::Init(options) => init::run(options),
        Options::Request(options) => keys::request(options),
        Options::Sign(options) => keys::sign(options),
        Options::Partition(options) => partition::run(options),
        Options::Check(options) => check::run(options),
        Options::Worker(options) => worker::run(options, catalog.clone()),
        Options::ResetBudget(options) => reset::run(options),
        Options::Master => master(),
    }
}
