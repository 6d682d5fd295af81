//! A kit: the folder with all that one party needs to take part.

use std::io::Write;
use std::net::{SocketAddr, UdpSocket};
use std::path::{Path, PathBuf};

use pregion_dc_config::{RegionId, SiteConfig, Topology};
use pregion_engine::transport::{Contact, Identity, Key, Mesh, MeshConfig};
use pregion_engine::{Error, Party};
use pregion_tables::{InputError, read_text};

use crate::error::cannot_write;

pub(crate) const CLUSTER: &str = "cluster.toml";
pub(crate) const SITE: &str = "site.toml";
pub(crate) const AUTHORITY: &str = "authority.pem";
pub(crate) const CERTIFICATE: &str = "certificate.pem";
pub(crate) const KEY: &str = "key.pem";
pub(crate) const REQUEST: &str = "request.pem";

pub(crate) struct Kit {
    pub folder: PathBuf,
    pub topology: Topology,
    /// The master's kit has none.
    pub site: Option<(RegionId, SiteConfig)>,
}

impl Kit {
    pub fn open(folder: &Path) -> Result<Self, InputError> {
        let cluster = folder.join(CLUSTER);
        if !cluster.exists() {
            let cause =
                format!("not a kit, since it has no {CLUSTER}; `pregion cluster init` makes them");
            return Err(InputError::in_file(folder, cause));
        }
        let topology = Topology::load(&cluster.to_string_lossy())?;
        let regions = topology.regions();
        if let Some(region) = regions.ids().find(|&region| topology.address(region).is_none()) {
            return Err(InputError::in_file(
                cluster,
                format!("{} has no `address`", regions[region].name),
            ));
        }
        let path = folder.join(SITE);
        let locate = |site: SiteConfig| match regions.find(&site.region) {
            Ok(region) => Ok((region, site)),
            Err(cause) => Err(InputError::in_file(&path, cause)),
        };
        let site = path.exists().then(|| SiteConfig::load(&path).and_then(locate)).transpose()?;
        Ok(Self { folder: folder.to_owned(), topology, site })
    }

    pub fn of_master(folder: &Path) -> Result<Self, InputError> {
        let kit = Self::open(folder)?;
        match kit.site {
            None => Ok(kit),
            Some(_) => {
                Err(InputError::in_file(folder, "a region's kit, and this needs the master's"))
            }
        }
    }

    /// The region and its site file, for a command that the master's kit cannot serve.
    pub fn region_site(&self) -> Result<&(RegionId, SiteConfig), InputError> {
        let cause = format!("not a region's kit, since it has no {SITE}");
        self.site.as_ref().ok_or_else(|| InputError::in_file(&self.folder, cause))
    }

    pub fn party(&self) -> Party {
        self.site.as_ref().map_or(Party::Master, |(region, _)| Party::Region(*region))
    }

    /// The kit's certificate and key, if others would accept them.
    pub fn identity(&self) -> Result<Identity, InputError> {
        let path = self.folder.join(CERTIFICATE);
        let fault = |cause: String| InputError::in_file(&path, cause);
        if !path.exists() {
            return Err(fault(
                "no such file; run `pregion cluster request`, and have that signed".to_owned(),
            ));
        }
        let authority = read_text(&self.folder.join(AUTHORITY))?;
        let key = read_key(&self.folder.join(KEY))?;
        let identity = Identity::new(authority, read_text(&path)?, key).map_err(fault)?;
        identity.verify().map_err(fault)?;
        let regions = self.topology.regions();
        if identity.holder().party(regions).map_err(fault)? != self.party() {
            let holder = identity.holder();
            let own = self.party().name(regions);
            return Err(fault(format!(
                "the certificate is for {holder}, and the kit is for {own}"
            )));
        }
        Ok(identity)
    }

    /// A recorded topology's rates and delays give congestion control a start. Nothing is replayed.
    pub fn mesh_config(&self, identity: Identity) -> MeshConfig {
        let contact = |to: RegionId| {
            let mut contact = Contact::new(Party::Region(to), self.topology.address(to)?.clone());
            if let Party::Region(from) = self.party() {
                contact.link = self.topology.link(from, to).conditions.clone();
            }
            Some(contact)
        };
        let regions = self.topology.regions();
        MeshConfig::new(
            self.party(),
            identity,
            regions,
            regions.ids().filter_map(contact).collect(),
        )
    }

    pub fn port(&self, region: RegionId) -> u16 {
        self.topology.address(region).map_or(0, |address| address.port())
    }
}

/// A socket for a party that only dials: at `listen`, or else at any port.
pub(super) fn dialling_socket(listen: Option<SocketAddr>) -> Result<UdpSocket, Error> {
    listen.map_or_else(|| Mesh::bind_everywhere(0), Mesh::bind)
}

pub(crate) fn read_key(path: &Path) -> Result<Key, InputError> {
    let pem = read_text(path)?;
    #[cfg(unix)]
    if path.metadata().is_ok_and(|file| std::os::unix::fs::MetadataExt::mode(&file) & 0o077 != 0) {
        return Err(InputError::in_file(path, "others can read this key; run `chmod 600` on it"));
    }
    Key::from_pem(pem).map_err(|cause| InputError::in_file(path, cause))
}

/// Makes a file that only its owner can read, and never replaces one.
pub(crate) fn write_secret(path: &Path, key: &Key) -> Result<(), Error> {
    let write = || {
        let folder = path.parent().unwrap_or(Path::new("."));
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        file.write_all(key.pem().as_bytes())?;
        file.as_file().sync_all()?;
        file.persist_noclobber(path).map_err(|failure| failure.error)?;
        crate::cleanup::sync_folder(folder)
    };
    write().map_err(cannot_write(path))
}
