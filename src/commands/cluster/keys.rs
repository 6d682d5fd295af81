//! Certificates for keys that never leave their host. Renewal takes the same two steps.

use std::ops::Range;
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use pregion_engine::Party;
use pregion_engine::transport::{Authority, Holder, Key};
use pregion_tables::{InputError, read_text};

use crate::cluster::{AUTHORITY, KEY, Kit, REQUEST, read_key, write_secret};
use crate::failure::Failure;
use crate::output::files::Destination;
use crate::output::text;

pub(super) const DAY: Duration = Duration::from_secs(24 * 3600);

#[derive(clap::Args)]
pub(super) struct Validity {
    /// How long certificates last
    #[arg(long, value_name = "N", default_value_t = 365, value_parser = clap::value_parser!(u32).range(1..=36_500))]
    days: u32,
}

impl Validity {
    /// It starts a day early, for hosts whose clocks are behind.
    pub fn range(&self) -> Range<SystemTime> {
        SystemTime::now() - DAY..SystemTime::now() + self.days * DAY
    }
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

pub(super) fn request(options: &RequestOptions) -> Result<(), Failure> {
    let folder = Kit::open(&options.kit)?.folder;
    let (key, request) = (folder.join(KEY), folder.join(REQUEST));
    if !key.exists() {
        write_secret(&key, &Key::generate()?)?;
    }
    let pem = read_key(&key)?.request()?;
    Destination::new(&request)?.write(|file| file.write_all(pem.as_bytes()))?;
    text::print(&format!(
        "Send {} to the authority, for `pregion cluster sign`.\n",
        request.display()
    ))
}

pub(super) fn sign(options: &SignOptions) -> Result<(), Failure> {
    let Kit { folder, topology, .. } = Kit::open(&options.authority)?;
    let authority =
        Authority::new(read_text(&folder.join(AUTHORITY))?, read_key(&folder.join(KEY))?).map_err(
            |cause| InputError::in_file(&folder, format!("not the authority's folder: {cause}")),
        )?;
    let region = options.region.as_deref().map(|name| topology.regions().find(name)).transpose();
    let holder = Holder::of(
        region.map_err(Failure::BadInput)?.map_or(Party::Master, Party::Region),
        topology.regions(),
    );
    let certificate =
        authority.sign(&read_text(&options.request)?, &holder, options.validity.range());
    let certificate = certificate.map_err(|error| InputError::in_file(&options.request, error))?;
    Destination::new(&options.out)?.write(|file| file.write_all(certificate.as_bytes()))?;
    text::tell(&format!("Signed for {holder}."));
    Ok(())
}
