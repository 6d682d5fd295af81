//! The stored format: which files the two folders have, and which sections their stores have.
//!
//! Format 2 differs from format 1 in three ways. The owner's store ends with the checksum of the
//! server's. Its keywords and labels are in Unicode's form C. And the server has a TLS key of its
//! own, where in format 1 that key is derived from the index.

use pregion_graph::store::{Format, Store};

use crate::scheme::Scheme;

pub(super) const OWNER_FORMAT: Format =
    Format { magic: b"PRGOWNER", version: 2, name: "Pregion owner's key" };
pub(super) const SERVER_FORMAT: Format =
    Format { magic: b"PRGHOSTD", version: 2, name: "Pregion server's index" };

pub(crate) const OWNER_STORE_FILE: &str = "key";
pub(crate) const SERVER_STORE_FILE: &str = "index";
pub(super) const AUTHORITY_FILE: &str = "authority.pem";
pub(super) const CERTIFICATE_FILE: &str = "certificate.pem";
pub(super) const SERVER_KEY_FILE: &str = "key.pem";

/// Identifies one build of one graph.
pub(crate) type IndexId = [u8; 16];

/// Both stores start with the number of their scheme.
const SCHEME_SECTION: usize = 0;

/// The other sections of the owner's store.
pub(crate) mod owner_section {
    pub const SECRET: usize = 1;
    pub const AUTHORITY_CERTIFICATE: usize = 2;
    pub const AUTHORITY_KEY: usize = 3;
    /// A list of names takes two sections.
    pub const VERTEX_IDS: usize = 4;
    /// The first of the sections that the scheme defines.
    pub const SCHEME_DATA: usize = 6;
}

/// The other sections of the server's store.
pub(crate) mod server_section {
    pub const INDEX_ID: usize = 1;
    /// The first of the sections that the scheme defines.
    pub const SCHEME_DATA: usize = 2;
}

pub(super) fn read_scheme(store: &Store) -> Option<Scheme> {
    let stored = store.get::<u8>(SCHEME_SECTION);
    Scheme::ALL.into_iter().find(|&scheme| stored == [scheme as u8])
}
