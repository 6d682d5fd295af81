//! The server's folder.

use std::path::{Path, PathBuf};

use pregion_engine::Error;
use pregion_engine::transport::{Authority, Holder, Identity, Key};
use pregion_graph::store::Store;
use pregion_tables::{InputError, read_text};

use super::{
    AUTHORITY_FILE, CERTIFICATE_FILE, HOSTED, HOSTED_FILE, INDEX_ID, SERVER_KEY_FILE, Scheme,
    index_name, others_can_read, warn_if_exposed,
};
use crate::protocol::IndexId;

/// The server's folder, opened.
pub(crate) struct Hosted {
    pub store: Store,
    pub scheme: Scheme,
    pub id: IndexId,
    path: PathBuf,
}

impl Hosted {
    pub fn open(folder: &Path) -> Result<Self, InputError> {
        let path = super::locate(folder, HOSTED_FILE, "server")?;
        let store = Store::open(&path, HOSTED)?;
        let scheme = Scheme::of(&store).ok_or_else(|| HOSTED.misfit(&path))?;
        let id = store.get::<u8>(INDEX_ID).try_into().map_err(|_| HOSTED.misfit(&path))?;
        Ok(Self { store, scheme, id, path })
    }

    pub fn misfit(&self) -> InputError {
        HOSTED.misfit(&self.path)
    }

    pub fn altered(&self) -> InputError {
        InputError::in_file(&self.path, "the index has been changed since it was built")
    }

    /// The server's key and certificate, if the folder's authority signed that for this very index.
    pub fn identity(&self) -> Result<Identity, Error> {
        let authority = read_text(&self.path.with_file_name(AUTHORITY_FILE))?;
        let path = self.path.with_file_name(CERTIFICATE_FILE);
        let certificate = read_text(&path)?;
        let refuse = |cause: &str| Error::from(InputError::in_file(&path, cause));
        let foreign = |cause: &str| refuse(&format!("does not go with this index: {cause}"));

        let identity =
            Identity::new(authority, certificate, self.key()?).map_err(|cause| foreign(&cause))?;
        if *identity.holder() != Holder::Server {
            return Err(refuse(&format!("the certificate is for {}", identity.holder())));
        }
        if self.has_own_key() && identity.index() != Some(index_name(&self.store)) {
            return Err(foreign("the index is another build's, or has been changed"));
        }
        identity.verify().map_err(|cause| refuse(&cause))?;
        Ok(identity)
    }

    /// Whether the folder would serve, and to the clients of the owner's `authority`.
    pub fn check_certificates(&self, authority: &Authority) -> Result<(), Error> {
        let path = self.path.with_file_name(AUTHORITY_FILE);
        // A copy may have gained other line endings on its way.
        if !read_text(&path)?.split_whitespace().eq(authority.certificate().split_whitespace()) {
            return Err(
                InputError::in_file(path, "not the certificate of this key's authority").into()
            );
        }
        self.identity().map(drop)
    }

    fn has_own_key(&self) -> bool {
        self.store.format().version > 1
    }

    fn key(&self) -> Result<Key, Error> {
        if !self.has_own_key() {
            return self.derived_key();
        }
        let path = self.path.with_file_name(SERVER_KEY_FILE);
        let key = Key::from_pem(read_text(&path)?);
        warn_if_exposed(&path);
        Ok(key.map_err(|cause| InputError::in_file(path, cause))?)
    }

    /// In format 1, the key follows from the index's checksum.
    fn derived_key(&self) -> Result<Key, Error> {
        if others_can_read(&self.path) {
            tracing::warn!(
                "{}: others can read this index, and in format 1 the server's key follows from \
                 it; build it again, or run `chmod 600` on it",
                self.path.display()
            );
        }
        Key::from_seed(&blake3::derive_key("pregion server identity 1", &self.store.checksum()))
    }
}
