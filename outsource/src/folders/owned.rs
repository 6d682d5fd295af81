//! The owner's folder.

use std::path::{Path, PathBuf};

use pregion_engine::Error;
use pregion_engine::transport::{Authority, Holder, Identity, Key};
use pregion_graph::store::{Names, Normalisation, Store};
use pregion_tables::{InputError, quoted};
use zeroize::Zeroizing;

use super::{
    AUTHORITY, AUTHORITY_KEY, Hosted, OWNER, OWNER_FILE, SECRET, Scheme, VERTICES, valid_for,
    warn_if_exposed,
};
use crate::protocol::IndexId;
use crate::secret::{Purpose, Secret};

/// The owner's folder, opened.
pub(crate) struct Owned {
    pub store: Zeroizing<Store>,
    pub scheme: Scheme,
    pub secret: Secret,
    path: PathBuf,
}

impl Owned {
    pub fn open(folder: &Path) -> Result<Self, InputError> {
        let path = super::locate(folder, OWNER_FILE, "owner")?;
        let store = Zeroizing::new(Store::open(&path, OWNER)?);
        warn_if_exposed(&path);
        let scheme = Scheme::of(&store).ok_or_else(|| OWNER.misfit(&path))?;
        let secret = Secret::from_bytes(store.get(SECRET))
            .filter(|_| store.names(VERTICES).is_consistent())
            .ok_or_else(|| OWNER.misfit(&path))?;
        Ok(Self { store, scheme, secret, path })
    }

    pub fn misfit(&self) -> InputError {
        OWNER.misfit(&self.path)
    }

    pub fn index_id(&self) -> IndexId {
        self.secret.token(Purpose::IndexId, 0)
    }

    pub fn normalisation(&self) -> Normalisation {
        Normalisation::of(self.store.format())
    }

    pub fn vertices(&self) -> Names<'_> {
        self.store.names(VERTICES)
    }

    pub fn find(&self, id: &str) -> Result<usize, Error> {
        let found = self.vertices().find(id).map(|vertex| vertex as usize);
        found.map_err(|_| Error::Refused(format!("the graph has no vertex {}", quoted(id))))
    }

    /// Whether `hosted` holds the index that was built with this key. A key of format 1 lacks the
    /// index's checksum, so for that only [`Hosted::check_certificates`] finds a change.
    pub fn check_index(&self, hosted: &Hosted) -> Result<(), Error> {
        crate::require((self.index_id(), self.scheme) == (hosted.id, hosted.scheme), || {
            let folder = self.path.parent().unwrap_or(&self.path);
            format!("the key in {} is for another index", folder.display())
        })?;
        let lacks_checksum = self.store.format().version == 1;
        if lacks_checksum || self.store.arrays().last() == Some(&hosted.store.checksum()) {
            return Ok(());
        }
        Err(hosted.altered().into())
    }

    pub fn authority(&self) -> Result<Authority, InputError> {
        let text = |section| str::from_utf8(self.store.get(section)).ok().map(str::to_owned);
        let read = || {
            let key = Key::from_pem(text(AUTHORITY_KEY)?).ok()?;
            Authority::new(text(AUTHORITY)?, key).ok()
        };
        read().ok_or_else(|| self.misfit())
    }

    /// A fresh certificate for this process, so that there is none to renew.
    pub fn client_identity(&self) -> Result<Identity, Error> {
        self.authority()?.issue(&Holder::Client, valid_for(1))
    }
}
