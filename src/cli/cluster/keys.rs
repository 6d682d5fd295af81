//! `pregion cluster request` and `pregion cluster sign`.

use std::path::PathBuf;

use pregion_engine::Error;

use crate::cli::process::clean_up_on_signals;
use crate::cli::terminal::{Output, print, print_status};
use crate::cluster::keys;

#[derive(clap::Args)]
pub(super) struct Validity {
    /// How long certificates last
    #[arg(long, value_name = "N", default_value_t = 365, value_parser = clap::value_parser!(u32).range(1..=36_500))]
    pub days: u32,
}

/// Make a key in a kit, unless it has one, and a request to have it signed
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pregion cluster request --kit tokyo")]
pub(crate) struct RequestOptions {
    /// The kit, as `cluster init` made it
    #[arg(long, value_name = "DIR", default_value = ".")]
    kit: PathBuf,
}

/// As the authority, sign a request
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pregion cluster sign request.pem --authority cluster/authority --region tokyo --out certificate.pem"
)]
#[command(group = clap::ArgGroup::new("holder").required(true))]
pub(crate) struct SignOptions {
    /// The request. Only its public key is used
    request: PathBuf,
    /// The authority's folder
    #[arg(long, value_name = "DIR")]
    authority: PathBuf,
    /// Certify the key as this region's, at the level that the authority's cluster.toml gives
    #[arg(long, value_name = "NAME", group = "holder")]
    region: Option<String>,
    /// Certify the key as a master's
    #[arg(long, group = "holder")]
    master: bool,
    #[command(flatten)]
    validity: Validity,
    /// The certificate, which goes into the kit as certificate.pem
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

pub(super) fn request(options: &RequestOptions) -> Result<(), Error> {
    clean_up_on_signals();
    let request = keys::request(&options.kit)?;
    print(&format!("Send {} to the authority, for `pregion cluster sign`.\n", request.display()))
}

pub(super) fn sign(options: &SignOptions) -> Result<(), Error> {
    let region = options.region.as_deref();
    let (holder, certificate) =
        keys::sign(&options.authority, &options.request, region, options.validity.days)?;
    Output::new(&options.out)?.write(|file| file.write_all(certificate.as_bytes()))?;
    print_status(&format!("Signed for {holder}."));
    Ok(())
}
