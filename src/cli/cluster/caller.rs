//! The flags of every command that calls the workers.

use std::net::SocketAddr;
use std::path::PathBuf;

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
