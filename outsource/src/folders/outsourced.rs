//! A newly built index, and how it is written as two folders.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use pregion_common::Error;
use pregion_graph::Ids;
use pregion_graph::store::Store;
use pregion_transport::{Authority, Identity};
use zeroize::Zeroizing;

use super::certificates::{index_name, valid_for_days};
use super::files::{create_private_file, create_private_folder};
use super::layout::{
    AUTHORITY_FILE, CERTIFICATE_FILE, OWNER_FORMAT, OWNER_STORE_FILE, SERVER_FORMAT,
    SERVER_KEY_FILE, SERVER_STORE_FILE,
};
use crate::scheme::Scheme;
use crate::secret::{Purpose, Secret};

/// The server's certificate is never renewed, so it must outlast the index.
const SERVER_CERTIFICATE_DAYS: u32 = 36_500;

/// A graph that is ready to be handed to a server. Each [`Scheme`] has its own constructor.
pub struct Outsourced {
    pub(crate) secret: Secret,
    pub(crate) owner_store: Zeroizing<Store>,
    pub(crate) server_store: Store,
    authority: Authority,
    pub(crate) facts: Vec<String>,
}

impl Outsourced {
    /// Starts a build with a new secret and certificate authority, and writes the sections that all
    /// schemes share. The scheme then adds its own sections, and calls [`Outsourced::finish`].
    pub(crate) fn begin(scheme: Scheme, vertex_ids: &Ids) -> Result<Self, Error> {
        let secret = Secret::generate()?;
        let authority = Authority::generate()?;

        let mut owner_store = Zeroizing::new(Store::new(OWNER_FORMAT));
        owner_store.push(vec![scheme as u8]);
        owner_store.push(secret.as_bytes().to_vec());
        owner_store.push(authority.certificate().as_bytes().to_vec());
        owner_store.push(authority.key().pem().as_bytes().to_vec());
        owner_store.push_names(vertex_ids);

        let mut server_store = Store::new(SERVER_FORMAT);
        server_store.push(vec![scheme as u8]);
        server_store.push(secret.token(Purpose::IndexId, 0).to_vec());

        Ok(Self { secret, owner_store, server_store, authority, facts: Vec::new() })
    }

    /// Ends the owner's store with the checksum of the server's, which must be complete by now.
    pub(crate) fn finish(mut self) -> Self {
        self.owner_store.push(self.server_store.checksum().to_vec());
        self
    }

    /// Sentences that describe the index, for the user's summary.
    pub fn facts(&self) -> &[String] {
        &self.facts
    }

    /// The size of the server's index file.
    pub fn server_bytes(&self) -> u64 {
        self.server_store.byte_count()
    }

    /// Creates the folders `owner` and `server` in `folder`. Neither may exist yet.
    pub fn write(&self, folder: &Path) -> Result<(), Error> {
        let validity = valid_for_days(SERVER_CERTIFICATE_DAYS);
        let identity = self.authority.issue_server(&index_name(&self.server_store), validity)?;
        let cannot_write =
            |cause| Error::System(format!("cannot write to {}: {cause}", folder.display()));
        self.write_owner_folder(&folder.join("owner")).map_err(cannot_write)?;
        self.write_server_folder(&folder.join("server"), &identity).map_err(cannot_write)
    }

    fn write_owner_folder(&self, folder: &Path) -> io::Result<()> {
        create_private_folder(folder)?;
        save_store(create_private_file(&folder.join(OWNER_STORE_FILE))?, &self.owner_store)
    }

    fn write_server_folder(&self, folder: &Path, identity: &Identity) -> io::Result<()> {
        std::fs::create_dir(folder)?;
        save_store(File::create(folder.join(SERVER_STORE_FILE))?, &self.server_store)?;
        save_text(File::create(folder.join(AUTHORITY_FILE))?, self.authority.certificate())?;
        save_text(File::create(folder.join(CERTIFICATE_FILE))?, identity.certificate())?;
        save_text(create_private_file(&folder.join(SERVER_KEY_FILE))?, identity.key().pem())
    }
}

/// Writes without a `BufWriter`, whose buffer would keep a copy of the secret.
fn save_store(mut file: File, store: &Store) -> io::Result<()> {
    store.write(&mut file)?;
    file.sync_all()
}

fn save_text(mut file: File, text: &str) -> io::Result<()> {
    file.write_all(text.as_bytes())?;
    file.sync_all()
}
