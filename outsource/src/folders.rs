//! The owner's folder and the server's. Each is one store, and the server's also has certificates.

use std::fs::{DirBuilder, File};
use std::io::{self, BufWriter};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use pregion_engine::Error;
use pregion_engine::transport::{Authority, Holder, Identity, Key};
use pregion_graph::Ids;
use pregion_graph::store::{Format, Names, Store};
use pregion_tables::{InputError, quoted, read_text};

use crate::protocol::IndexId;
use crate::secret::{Purpose, Secret};

const OWNER: Format = Format { magic: b"PRGOWNER", version: 1, name: "Pregion owner's key" };
const HOSTED: Format = Format { magic: b"PRGHOSTD", version: 1, name: "Pregion server's index" };
const OWNER_FILE: &str = "key";
const HOSTED_FILE: &str = "index";
const AUTHORITY_FILE: &str = "authority.pem";
const CERTIFICATE_FILE: &str = "certificate.pem";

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

/// A graph that is ready to be handed to a server. Each scheme has a constructor.
pub struct Outsourced {
    pub(crate) secret: Secret,
    pub(crate) owned: Store,
    pub(crate) hosted: Store,
    authority: Authority,
    pub(crate) facts: Vec<String>,
}

impl Outsourced {
    /// With a new secret, and the sections that all schemes have.
    pub(crate) fn new(scheme: Scheme, vertices: &Ids) -> Result<Self, Error> {
        let (secret, authority) = (Secret::generate()?, Authority::generate()?);
        let (mut owned, mut hosted) = (Store::new(OWNER), Store::new(HOSTED));
        owned.push(vec![scheme as u8]);
        for bytes in [
            secret.as_bytes(),
            authority.certificate().as_bytes(),
            authority.key().pem().as_bytes(),
        ] {
            owned.push(bytes.to_vec());
        }
        owned.push_names(vertices);
        hosted.push(vec![scheme as u8]);
        hosted.push(secret.token(Purpose::IndexId, 0).to_vec());
        Ok(Self { secret, owned, hosted, authority, facts: Vec::new() })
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
        let certificate = self.authority.sign(
            &server_key(&self.hosted)?.request()?,
            &Holder::Server,
            valid_for(36_500),
        )?;
        let (owner, server) = (folder.join("owner"), folder.join("server"));
        let write = || {
            let (mut private, mut private_file) = (DirBuilder::new(), File::options());
            #[cfg(unix)]
            {
                std::os::unix::fs::DirBuilderExt::mode(&mut private, 0o700);
                std::os::unix::fs::OpenOptionsExt::mode(&mut private_file, 0o600);
            }
            private.create(&owner)?;
            std::fs::create_dir(&server)?;
            save(private_file.write(true).create_new(true).open(owner.join(OWNER_FILE))?, |out| {
                self.owned.write(out)
            })?;
            save(File::create(server.join(HOSTED_FILE))?, |out| self.hosted.write(out))?;
            save(File::create(server.join(AUTHORITY_FILE))?, |out| {
                out.write_all(self.authority.certificate().as_bytes())
            })?;
            save(File::create(server.join(CERTIFICATE_FILE))?, |out| {
                out.write_all(certificate.as_bytes())
            })
        };
        write().map_err(|cause| {
            Error::System(format!("cannot write to {}: {cause}", folder.display()))
        })
    }
}

fn save(file: File, contents: impl FnOnce(&mut dyn io::Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::new(file);
    contents(&mut out)?;
    out.into_inner()?.sync_all()
}

/// The server proves that it holds this very index, and so needs no key of its own.
fn server_key(hosted: &Store) -> Result<Key, Error> {
    Key::from_seed(&blake3::derive_key("pregion server identity 1", &hosted.checksum()))
}

/// It starts a day early, for hosts whose clocks are behind.
fn valid_for(days: u32) -> Range<SystemTime> {
    SystemTime::now() - DAY..SystemTime::now() + days * DAY
}

fn open(
    folder: &Path,
    file: &str,
    format: Format,
    kind: &str,
) -> Result<(Store, Scheme, PathBuf), InputError> {
    let path = folder.join(file);
    if !path.is_file() {
        let cause = format!(
            "not the {kind}'s folder, which `pregion outsource build` writes as DIR/{kind}"
        );
        return Err(InputError::in_file(folder, cause));
    }
    let store = Store::open(&path, format)?;
    let scheme = Scheme::of(&store).ok_or_else(|| format.misfit(&path))?;
    Ok((store, scheme, path))
}

/// The owner's folder, opened.
pub(crate) struct Owned {
    pub store: Store,
    pub scheme: Scheme,
    pub secret: Secret,
    path: PathBuf,
}

impl Owned {
    pub fn open(folder: &Path) -> Result<Self, InputError> {
        let (store, scheme, path) = open(folder, OWNER_FILE, OWNER, "owner")?;
        let secret =
            Secret::from_bytes(store.get(SECRET)).filter(|_| store.names(VERTICES).is_consistent());
        Ok(Self { secret: secret.ok_or_else(|| OWNER.misfit(&path))?, store, scheme, path })
    }

    pub fn misfit(&self) -> InputError {
        OWNER.misfit(&self.path)
    }

    pub fn index_id(&self) -> IndexId {
        self.secret.token(Purpose::IndexId, 0)
    }

    pub fn vertices(&self) -> Names<'_> {
        self.store.names(VERTICES)
    }

    pub fn find(&self, id: &str) -> Result<usize, Error> {
        let found = self.vertices().find(id).map(|vertex| vertex as usize);
        found.map_err(|_| Error::Refused(format!("the graph has no vertex {}", quoted(id))))
    }

    /// A fresh certificate for this process, so that there is none to renew.
    pub fn client_identity(&self) -> Result<Identity, Error> {
        let [certificate, key] = [AUTHORITY, AUTHORITY_KEY]
            .map(|section| String::from_utf8_lossy(self.store.get(section)).into_owned());
        let authority = Key::from_pem(key).and_then(|key| Authority::new(certificate, key));
        authority.map_err(|_| self.misfit())?.issue(&Holder::Client, valid_for(1))
    }
}

/// The server's folder, opened.
pub(crate) struct Hosted {
    pub store: Store,
    pub scheme: Scheme,
    pub id: IndexId,
    path: PathBuf,
}

impl Hosted {
    pub fn open(folder: &Path) -> Result<Self, InputError> {
        let (store, scheme, path) = open(folder, HOSTED_FILE, HOSTED, "server")?;
        let id = store.get::<u8>(INDEX_ID).try_into().map_err(|_| HOSTED.misfit(&path))?;
        Ok(Self { store, scheme, id, path })
    }

    pub fn misfit(&self) -> InputError {
        HOSTED.misfit(&self.path)
    }

    pub fn identity(&self) -> Result<Identity, Error> {
        let [authority, certificate] =
            [AUTHORITY_FILE, CERTIFICATE_FILE].map(|file| self.path.with_file_name(file));
        let identity = Identity::new(
            read_text(&authority)?,
            read_text(&certificate)?,
            server_key(&self.store)?,
        );
        let checked = identity.and_then(|identity| identity.verify().map(|()| identity));
        Ok(checked.map_err(|cause| {
            InputError::in_file(certificate, format!("does not go with this index: {cause}"))
        })?)
    }
}
