//! `pregion outsource`: a graph on a server that is not trusted with it.

mod build;
mod common;
mod matching;
mod query;

use std::net::SocketAddr;
use std::path::PathBuf;

use pregion_engine::Error;
use pregion_engine::transport::Mesh;
use pregion_outsource::Server;

use super::terminal::print;

const DEFAULT_PORT: u16 = 7500;

/// Have an untrusted server hold a graph and answer queries on it
#[derive(clap::Subcommand)]
pub(crate) enum Options {
    /// Make a folder for the owner to keep, and one for the server
    #[command(subcommand)]
    Build(build::Options),
    Serve(ServeOptions),
    Query(query::Options),
    Verify(VerifyOptions),
}

/// Check the server's folder against the owner's; for match, also its twins and its groups
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pregion outsource verify --key hosted/owner --index hosted/server"
)]
pub(crate) struct VerifyOptions {
    /// The owner's folder
    #[arg(long, value_name = "DIR")]
    key: PathBuf,
    /// The server's folder
    #[arg(long, value_name = "DIR")]
    index: PathBuf,
}

/// Answer the owner's clients over QUIC, until stopped
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pregion outsource serve --index hosted/server")]
pub(crate) struct ServeOptions {
    /// The server's folder
    #[arg(long, value_name = "DIR")]
    index: PathBuf,
    /// The address and UDP port; port 0 takes any free one [default: port 7500 on every interface]
    #[arg(long, value_name = "IP:PORT")]
    listen: Option<SocketAddr>,
}

pub(crate) fn run(options: &Options) -> Result<(), Error> {
    match options {
        Options::Build(options) => build::run(options),
        Options::Serve(options) => serve(options),
        Options::Query(options) => query::run(options),
        Options::Verify(VerifyOptions { key, index }) => print(&String::from_iter(
            Server::open(index)?.verify(key)?.iter().map(|finding| format!("ok: {finding}\n")),
        )),
    }
}

fn serve(options: &ServeOptions) -> Result<(), Error> {
    let server = Server::open(&options.index)?;
    let socket = options.listen.map_or_else(|| Mesh::bind_everywhere(DEFAULT_PORT), Mesh::bind)?;
    let address = socket.local_addr().map_err(Error::system("use the socket"))?;
    server.serve(socket, || drop(print(&format!("Listening on {address}\n"))))
}
