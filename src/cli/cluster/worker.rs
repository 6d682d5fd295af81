//! `pregion cluster worker`.

use std::net::SocketAddr;
use std::path::PathBuf;

use pregion_engine::{Catalog, Error};

use crate::cluster::worker::serve;

/// Serve one region: take job after job, as far as its site policy allows
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pregion cluster worker --kit /var/lib/pregion --log-format json"
)]
pub(crate) struct Options {
    /// The region's kit
    #[arg(long, value_name = "DIR", default_value = ".")]
    kit: PathBuf,
    /// The local address to listen on, in place of the site file's
    #[arg(long, value_name = "IP:PORT")]
    listen: Option<SocketAddr>,
}

pub(super) fn run(options: &Options, catalog: Catalog) -> Result<(), Error> {
    serve(&options.kit, options.listen, catalog)
}
