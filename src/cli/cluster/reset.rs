//! `pregion cluster reset-budget`.

use std::path::PathBuf;

use pregion_engine::{Error, Site};
use pregion_tables::quoted;

use crate::cli::terminal::print;
use crate::cluster::Kit;

/// Let a region that has lost its state folder start again, and forget what it has spent
///
/// Other regions keep what they have learnt. On the same data, the real loss of privacy is then the
/// forgotten budget plus the new one.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pregion cluster reset-budget --kit /var/lib/pregion")]
pub(crate) struct Options {
    /// The region's kit
    #[arg(long, value_name = "DIR", default_value = ".")]
    kit: PathBuf,
}

pub(super) fn run(options: &Options) -> Result<(), Error> {
    let kit = Kit::open(&options.kit)?;
    let (_, site) = kit.region_site()?;
    let forgotten = Site::reset_budget(&site.policy, &site.state)?;
    let lines = forgotten
        .iter()
        .map(|(data, spent)| format!("Forgot ε = {spent} spent on {}.\n", quoted(data)));
    let done = format!("{} has a new ledger, and its log says so.\n", site.state.display());
    print(&(String::from_iter(lines) + &done))
}
