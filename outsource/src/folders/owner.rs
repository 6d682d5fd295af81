//! Reads the owner's folder: the secret, the certificate authority, and the names of the vertices.

use std::path::{Path, PathBuf};

use pregion_common::Error;
use pregion_graph::store::{Names, Normalisation, Store};
use pregion_tables::{InputError, quoted};
use pregion_transport::{Authority, Holder, Identity, Key};
use zeroize::Zeroizing;

use super::certificates::valid_for_days;
use super::files::{find_store, warn_if_others_can_read};
use super::layout::{IndexId, OWNER_FORMAT, OWNER_STORE_FILE, owner_section, read_scheme};
use super::server::ServerFolder;
use crate::scheme::Scheme;
use crate::secret::{Purpose, Secret};

pub(crate) struct OwnerFolder {
    pub store: Zeroizing<Store>,
    pub scheme: Scheme,
    pub secret: Secret,
    store_path: PathBuf,
}

impl OwnerFolder {
    /// Checks only the sections that all schemes share. `validate` checks the rest.
    pub fn open(folder: &Path) -> Result<Self, InputError> {
        let store_path = find_store(folder, OWNER_STORE_FILE, "owner")?;
        let store = Zeroizing::new(Store::open(&store_path, OWNER_FORMAT)?);
        warn_if_others_can_read(&store_path);

        let inconsistent = || OWNER_FORMAT.misfit(&store_path);
        let scheme = read_scheme(&store).ok_or_else(inconsistent)?;
        let secret =
            Secret::from_bytes(store.get(owner_section::SECRET)).ok_or_else(inconsistent)?;
        if !store.names(owner_section::VERTEX_IDS).is_consistent() {
            return Err(inconsistent());
        }
        Ok(Self { store, scheme, secret, store_path })
    }

    /// The error for a store whose sections contradict each other.
    pub fn inconsistency_error(&self) -> InputError {
        OWNER_FORMAT.misfit(&self.store_path)
    }

    pub fn index_id(&self) -> IndexId {
        self.secret.token(Purpose::IndexId, 0)
    }

    /// The Unicode form of the stored keywords and labels, which a query's must be given too.
    pub fn normalisation(&self) -> Normalisation {
        Normalisation::of(self.store.format())
    }

    pub fn vertex_ids(&self) -> Names<'_> {
        self.store.names(owner_section::VERTEX_IDS)
    }

    /// The number of the vertex with this id.
    pub fn find_vertex(&self, id: &str) -> Result<usize, Error> {
        match self.vertex_ids().find(id) {
            Ok(vertex) => Ok(vertex as usize),
            Err(_) => Err(Error::Refused(format!("the graph has no vertex {}", quoted(id)))),
        }
    }

    /// Checks that `server` holds the index that was built with this folder, unchanged.
    ///
    /// Format 1 does not record the index's checksum, so there only
    /// [`ServerFolder::check_certificates`] detects a change.
    pub fn check_index(&self, server: &ServerFolder) -> Result<(), Error> {
        if self.index_id() != server.index_id || self.scheme != server.scheme {
            let folder = self.store_path.parent().unwrap_or(&self.store_path).display();
            return Err(Error::Refused(format!("the key in {folder} is for another index")));
        }
        let has_checksum = self.store.format().version > 1;
        if has_checksum && self.store.arrays().last() != Some(&server.store.checksum()) {
            return Err(server.modification_error().into());
        }
        Ok(())
    }

    pub fn authority(&self) -> Result<Authority, InputError> {
        self.read_authority().ok_or_else(|| self.inconsistency_error())
    }

    /// Issues a new certificate for this process, so that clients have none to store or renew.
    pub fn client_identity(&self) -> Result<Identity, Error> {
        self.authority()?.issue(&Holder::Client, valid_for_days(1))
    }

    fn read_authority(&self) -> Option<Authority> {
        let text = |section| str::from_utf8(self.store.get(section)).ok().map(str::to_owned);
        let key = Key::from_pem(text(owner_section::AUTHORITY_KEY)?).ok()?;
        Authority::new(text(owner_section::AUTHORITY_CERTIFICATE)?, key).ok()
    }
}
