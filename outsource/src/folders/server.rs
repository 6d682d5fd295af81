//! Reads the server's folder: its index, TLS key and certificates.

use std::path::{Path, PathBuf};

use pregion_common::Error;
use pregion_graph::store::Store;
use pregion_tables::{InputError, read_text};
use pregion_transport::{Authority, Holder, Identity, Key};

use super::certificates::index_name;
use super::files::{find_store, others_can_read, warn_if_others_can_read};
use super::layout::{
    AUTHORITY_FILE, CERTIFICATE_FILE, IndexId, SERVER_FORMAT, SERVER_KEY_FILE, SERVER_STORE_FILE,
    read_scheme, server_section,
};
use crate::multimap::Multimap;
use crate::scheme::Scheme;

pub(crate) struct ServerFolder {
    pub store: Store,
    pub scheme: Scheme,
    pub index_id: IndexId,
    store_path: PathBuf,
}

impl ServerFolder {
    /// Checks only the sections that all schemes share. `validate` checks the rest.
    pub fn open(folder: &Path) -> Result<Self, InputError> {
        let store_path = find_store(folder, SERVER_STORE_FILE, "server")?;
        let store = Store::open(&store_path, SERVER_FORMAT)?;
        let index_id = IndexId::try_from(store.get::<u8>(server_section::INDEX_ID));
        match (read_scheme(&store), index_id) {
            (Some(scheme), Ok(index_id)) => Ok(Self { store, scheme, index_id, store_path }),
            _ => Err(SERVER_FORMAT.misfit(&store_path)),
        }
    }

    /// The index, for the schemes that encrypt it.
    pub fn multimap(&self) -> Multimap<'_> {
        Multimap { buckets: self.store.lists(server_section::SCHEME_DATA) }
    }

    /// The error for a store whose sections contradict each other.
    pub fn inconsistency_error(&self) -> InputError {
        SERVER_FORMAT.misfit(&self.store_path)
    }

    /// The error for a store whose checksum is not the one that the owner recorded.
    pub(super) fn modification_error(&self) -> InputError {
        InputError::in_file(&self.store_path, "the index has been changed since it was built")
    }

    /// The server's TLS identity. Fails unless the folder's authority issued it for this very
    /// index.
    pub fn identity(&self) -> Result<Identity, Error> {
        let authority = read_text(&self.store_path.with_file_name(AUTHORITY_FILE))?;
        let certificate_path = self.store_path.with_file_name(CERTIFICATE_FILE);
        let certificate = read_text(&certificate_path)?;
        let invalid = |cause: &str| Error::from(InputError::in_file(&certificate_path, cause));
        let mismatch = |cause: &str| invalid(&format!("does not go with this index: {cause}"));

        let key = if self.is_format_1() { self.derive_key()? } else { self.read_key()? };
        let identity =
            Identity::new(authority, certificate, key).map_err(|cause| mismatch(&cause))?;
        if *identity.holder() != Holder::Server {
            return Err(invalid(&format!("the certificate is for {}", identity.holder())));
        }
        // A certificate of format 1 names no index. There, a changed index derives the wrong key.
        if !self.is_format_1() && identity.index() != Some(index_name(&self.store)) {
            return Err(mismatch("the index is another build's, or has been changed"));
        }
        identity.verify().map_err(|cause| invalid(&cause))?;
        Ok(identity)
    }

    /// Checks that a server could start from this folder, and would trust the owner's `authority`.
    pub fn check_certificates(&self, authority: &Authority) -> Result<(), Error> {
        let path = self.store_path.with_file_name(AUTHORITY_FILE);
        let stored = read_text(&path)?;
        // White space is ignored, since copying the folder may have changed the line endings.
        if !stored.split_whitespace().eq(authority.certificate().split_whitespace()) {
            let cause = "not the certificate of this key's authority";
            return Err(InputError::in_file(path, cause).into());
        }
        self.identity()?;
        Ok(())
    }

    fn is_format_1(&self) -> bool {
        self.store.format().version == 1
    }

    fn read_key(&self) -> Result<Key, Error> {
        let path = self.store_path.with_file_name(SERVER_KEY_FILE);
        let pem = read_text(&path)?;
        warn_if_others_can_read(&path);
        Key::from_pem(pem).map_err(|cause| InputError::in_file(path, cause).into())
    }

    /// Format 1 has no key file, and derives the TLS key from the index's checksum.
    fn derive_key(&self) -> Result<Key, Error> {
        if others_can_read(&self.store_path) {
            tracing::warn!(
                "{}: others can read this index, and in format 1 the server's key follows from \
                 it; build it again, or run `chmod 600` on it",
                self.store_path.display()
            );
        }
        Key::from_seed(&blake3::derive_key("pregion server identity 1", &self.store.checksum()))
    }
}
