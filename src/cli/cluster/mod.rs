//! `pregion cluster`: regions on separate hosts.

mod caller;
mod check;
mod init;
mod keys;
pub(crate) mod master;
mod partition;
mod reset;
mod worker;

use pregion_engine::{Catalog, Error};

pub(super) use self::caller::Caller;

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

/// `master` runs the algorithm that was chosen, which only the app knows.
pub(crate) fn run(
    options: &Options,
    catalog: &Catalog,
    master: impl FnOnce() -> Result<(), Error>,
) -> Result<(), Error> {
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
