//! Certificates for keys that never leave their host. Renewal takes the same two steps.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use pregion_engine::transport::{Authority, Holder, Key};
use pregion_engine::{Error, Party};
use pregion_tables::{InputError, read_text};

use super::kit::{AUTHORITY, KEY, Kit, REQUEST, read_key, write_secret};
use crate::error::refused;
use crate::output::files::Destination;

pub(super) const DAY: Duration = Duration::from_secs(24 * 3600);

/// When a new certificate is valid. It starts a day early, for hosts whose clocks are behind.
pub(super) fn validity(days: u32) -> Range<SystemTime> {
    SystemTime::now() - DAY..SystemTime::now() + days * DAY
}

/// Makes a key in `kit` unless it has one, and a request to have it signed. Returns the request's
/// path.
pub(crate) fn request(kit: &Path) -> Result<PathBuf, Error> {
    let folder = Kit::open(kit)?.folder;
    let key = folder.join(KEY);
    if !key.exists() {
        write_secret(&key, &Key::generate()?)?;
    }
    let pem = read_key(&key)?.request()?;
    let request = folder.join(REQUEST);
    Destination::new(&request)?.write(|file| file.write_all(pem.as_bytes()))?;
    Ok(request)
}

/// Certifies the key in `request` as that of `region`, or else of a master. Returns whom the
/// certificate names, and its PEM.
pub(crate) fn sign(
    authority_folder: &Path,
    request: &Path,
    region: Option<&str>,
    days: u32,
) -> Result<(Holder, String), Error> {
    let Kit { folder, topology, .. } = Kit::open(authority_folder)?;
    let certificate = read_text(&folder.join(AUTHORITY))?;
    let key = read_key(&folder.join(KEY))?;
    let authority = Authority::new(certificate, key).map_err(|cause| {
        InputError::in_file(&folder, format!("not the authority's folder: {cause}"))
    })?;
    let party = match region {
        Some(name) => Party::Region(topology.regions().find(name).map_err(refused)?),
        None => Party::Master,
    };
    let holder = Holder::of(party, topology.regions());
    let signed = authority.sign(&read_text(request)?, &holder, validity(days));
    Ok((holder, signed.map_err(|error| InputError::in_file(request, error))?))
}
