//! `pregion cluster init`.

use std::path::PathBuf;

use pregion_dc_config::{Address, Topology};
use pregion_engine::Error;

use super::keys::Validity;
use crate::cli::process::clean_up_on_signals;
use crate::cli::terminal::print;
use crate::cluster::SITE;
use crate::cluster::init::NewCluster;
use crate::output::text;

/// Make a certificate authority, and a kit for the master and for each region
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pregion cluster init --regions two.toml --out cluster \\\n      \
                        --address east=east.example.net:7400 --address west=[2001:db8::2]:7400"
)]
pub(crate) struct Options {
    /// The topology: five-aws, or a TOML file
    #[arg(long, value_name = "NAME|FILE", default_value = "five-aws")]
    regions: String,
    /// Where the others reach a region's worker, unless the topology says; once for each region
    #[arg(long, value_name = "REGION=HOST:PORT", value_parser = named_address)]
    address: Vec<(String, Address)>,
    /// Make no key for this region: it makes its own, and has a request signed
    #[arg(long, value_name = "REGION")]
    own_key: Vec<String>,
    /// Make kits that refuse --collect, through which a master could read their edges
    #[arg(long)]
    no_collection: bool,
    #[command(flatten)]
    validity: Validity,
    /// A folder that is new or empty
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

fn named_address(text: &str) -> Result<(String, Address), String> {
    let (region, address) = text.split_once('=').ok_or("expected REGION=HOST:PORT")?;
    Ok((region.to_owned(), address.parse()?))
}

pub(super) fn run(options: &Options) -> Result<(), Error> {
    let cluster = NewCluster {
        topology: &Topology::load(&options.regions)?,
        addresses: &options.address,
        own_keys: &options.own_key,
        allows_collection: !options.no_collection,
        days: options.validity.days,
    };
    clean_up_on_signals();
    let notes = text::labelled("Note", &cluster.write_kits(&options.out)?);
    let out = options.out.display();
    print(&format!(
        "{out}/authority     signs certificates; keep it off the cluster\n\
         {out}/master        for the host that runs jobs, which is trusted with every level\n\
         {out}/regions/NAME  for each region's host; its {SITE} says what the region allows\n{notes}"
    ))
}
