//! A new pair of folders.

use std::fs::{DirBuilder, File};
use std::io::{self, Write};
use std::path::Path;

use pregion_engine::Error;
use pregion_engine::transport::{Authority, Identity};
use pregion_graph::Ids;
use pregion_graph::store::Store;
use zeroize::Zeroizing;

use super::{
    AUTHORITY_FILE, CERTIFICATE_FILE, HOSTED, HOSTED_FILE, OWNER, OWNER_FILE, SERVER_KEY_FILE,
    Scheme, index_name, valid_for,
};
use crate::secret::{Purpose, Secret};

/// A graph that is ready to be handed to a server. Each scheme has a constructor.
pub struct Outsourced {
    pub(crate) secret: Secret,
    pub(crate) owned: Zeroizing<Store>,
    pub(crate) hosted: Store,
    authority: Authority,
    pub(crate) facts: Vec<String>,
}

impl Outsourced {
    /// With a new secret, and the sections that all schemes start with.
    pub(crate) fn new(scheme: Scheme, vertices: &Ids) -> Result<Self, Error> {
        let (secret, authority) = (Secret::generate()?, Authority::generate()?);
        let mut owned = Zeroizing::new(Store::new(OWNER));
        owned.push(vec![scheme as u8]);
        owned.push(secret.as_bytes().to_vec());
        owned.push(authority.certificate().as_bytes().to_vec());
        owned.push(authority.key().pem().as_bytes().to_vec());
        owned.push_names(vertices);
        let mut hosted = Store::new(HOSTED);
        hosted.push(vec![scheme as u8]);
        hosted.push(secret.token(Purpose::IndexId, 0).to_vec());
        Ok(Self { secret, owned, hosted, authority, facts: Vec::new() })
    }

    /// Ends the owner's store with the checksum of the server's, which must be complete.
    pub(crate) fn finish(mut self) -> Self {
        self.owned.push(self.hosted.checksum().to_vec());
        self
    }

    /// What building found out, for the user's summary.
    pub fn facts(&self) -> &[String] {
        &self.facts
    }

    /// How long the server's index is.
    pub fn server_bytes(&self) -> u64 {
        self.hosted.byte_count()
    }

    /// Makes the folders `owner` and `server` in `folder`. Neither may exist yet.
    pub fn write(&self, folder: &Path) -> Result<(), Error> {
        let identity = self.authority.issue_server(&index_name(&self.hosted), valid_for(36_500))?;
        self.write_owner(&folder.join("owner"))
            .and_then(|()| self.write_server(&folder.join("server"), &identity))
            .map_err(|cause| {
                Error::System(format!("cannot write to {}: {cause}", folder.display()))
            })
    }

    fn write_owner(&self, folder: &Path) -> io::Result<()> {
        let mut private = DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut private, 0o700);
        private.create(folder)?;
        save_store(create_private(&folder.join(OWNER_FILE))?, &self.owned)
    }

    fn write_server(&self, folder: &Path, identity: &Identity) -> io::Result<()> {
        std::fs::create_dir(folder)?;
        save_store(File::create(folder.join(HOSTED_FILE))?, &self.hosted)?;
        save_text(File::create(folder.join(AUTHORITY_FILE))?, self.authority.certificate())?;
        save_text(File::create(folder.join(CERTIFICATE_FILE))?, identity.certificate())?;
        save_text(create_private(&folder.join(SERVER_KEY_FILE))?, identity.key().pem())
    }
}

fn create_private(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.write(true).create_new(true).open(path)
}

/// With no buffer, which would keep a copy of the secret.
fn save_store(mut file: File, store: &Store) -> io::Result<()> {
    store.write(&mut file)?;
    file.sync_all()
}

fn save_text(mut file: File, text: &str) -> io::Result<()> {
    file.write_all(text.as_bytes())?;
    file.sync_all()
}
