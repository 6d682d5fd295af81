//! The owner's folder and the server's. Each is one store, and the server's also has its TLS files.
//!
//! Format 2 differs from format 1 in three ways. The owner's store ends with the checksum of the
//! server's. Its keywords and labels are normalised. And the server has a key of its own.

mod built;
mod hosted;
mod owned;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use pregion_graph::store::{Format, Store};
use pregion_tables::InputError;

pub use self::built::Outsourced;
pub(crate) use self::hosted::Hosted;
pub(crate) use self::owned::Owned;

const OWNER: Format = Format { magic: b"PRGOWNER", version: 2, name: "Pregion owner's key" };
const HOSTED: Format = Format { magic: b"PRGHOSTD", version: 2, name: "Pregion server's index" };
pub(crate) const OWNER_FILE: &str = "key";
pub(crate) const HOSTED_FILE: &str = "index";
const AUTHORITY_FILE: &str = "authority.pem";
const CERTIFICATE_FILE: &str = "certificate.pem";
const SERVER_KEY_FILE: &str = "key.pem";

/// Both stores start with the scheme. The server's goes on with the index's id.
const SCHEME: usize = 0;
const INDEX_ID: usize = 1;
pub(crate) const FIRST_HOSTED: usize = 2;
const SECRET: usize = 1;
const AUTHORITY: usize = 2;
const AUTHORITY_KEY: usize = 3;
const VERTICES: usize = 4;
pub(crate) const FIRST_OWNED: usize = 6;

const DAY: Duration = Duration::from_secs(24 * 3600);

/// The kind of query that an index answers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// The nearest vertices with a keyword.
    Nearest = 0,
    /// Whether one vertex reaches another.
    Reach = 1,
    /// Where a small pattern occurs.
    Match = 2,
}

impl Scheme {
    fn of(store: &Store) -> Option<Self> {
        [Self::Nearest, Self::Reach, Self::Match]
            .into_iter()
            .find(|&scheme| store.get::<u8>(SCHEME) == [scheme as u8])
    }
}

/// What the server's certificate calls its index: the checksum, in hexadecimal.
fn index_name(hosted: &Store) -> String {
    blake3::Hash::from_bytes(hosted.checksum()).to_string()
}

/// It starts a day early, for hosts whose clocks are behind.
fn valid_for(days: u32) -> Range<SystemTime> {
    SystemTime::now() - DAY..SystemTime::now() + days * DAY
}

/// The store in the folder of a `party`, which is the owner or the server.
fn locate(folder: &Path, file: &str, party: &str) -> Result<PathBuf, InputError> {
    let path = folder.join(file);
    if path.is_file() {
        return Ok(path);
    }
    let cause =
        format!("not the {party}'s folder, which `pregion outsource build` writes as DIR/{party}");
    Err(InputError::in_file(folder, cause))
}

fn warn_if_exposed(key: &Path) {
    if others_can_read(key) {
        tracing::warn!("{}: others can read this key; run `chmod 600` on it", key.display());
    }
}

#[cfg(unix)]
fn others_can_read(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| std::os::unix::fs::MetadataExt::mode(&file) & 0o044 != 0)
}

#[cfg(not(unix))]
fn others_can_read(_: &Path) -> bool {
    false
}
