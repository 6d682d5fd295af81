//! Whom a certificate is for, and how the certificate says so.
//!
//! The holder is encoded in the certificate's one DNS name, such as
//! `tokyo.region.level-2.pregion.invalid`. TLS's ordinary check of a server's name then makes sure
//! that a dialler has reached the right region at the right level.

use std::fmt;

use pregion_dc_config::{Level, Regions};
use rustls::pki_types::CertificateDer;
use serde::{Deserialize, Serialize};
use x509_parser::certificate::X509Certificate;
use x509_parser::extensions::GeneralName;

use super::x509;
use crate::party::{Party, printable};

/// These names are never looked up, and `.invalid` is reserved for such names.
const DOMAIN: &str = ".pregion.invalid";

/// Whom a certificate is for: its subject.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Holder {
    /// A master that is trusted with data up to this level.
    Master(Level),
    /// The worker of the region with this name and level.
    Region(String, Level),
    /// The server of an outsourced index.
    Server,
    /// A client that may query an outsourced index.
    Client,
}

impl Holder {
    /// The holder that `party`'s certificate must name. A master must be of the top level.
    pub fn of(party: Party, regions: &Regions) -> Self {
        match party {
            Party::Master => Self::Master(regions.top_level()),
            Party::Region(id) => Self::Region(regions[id].name.clone(), regions[id].level),
        }
    }

    /// The party that this holder may act as in a cluster of these `regions`, or why there is none.
    pub fn party(&self, regions: &Regions) -> Result<Party, String> {
        let top = regions.top_level();
        match self {
            Self::Master(level) if *level >= top => Ok(Party::Master),
            Self::Master(_) => {
                Err(format!("the certificate is for {self}, below the top level {top}"))
            }
            Self::Region(name, level) => match regions.find(name) {
                Ok(id) if regions[id].level == *level => Ok(Party::Region(id)),
                _ => Err(format!("the certificate is for {self}, which the cluster does not have")),
            },
            Self::Server | Self::Client => Err(format!("the certificate is for {self}")),
        }
    }

    /// The holder of the certificate that TLS accepted from the other end of `connection`.
    pub(crate) fn of_peer(connection: &quinn::Connection) -> Option<Self> {
        let chain = connection.peer_identity()?.downcast::<Vec<CertificateDer>>().ok()?;
        Self::of_certificate(&x509::parse(chain.first()?).ok()?)
    }

    pub(super) fn of_certificate(certificate: &X509Certificate) -> Option<Self> {
        let extension = certificate.subject_alternative_name().ok().flatten()?;
        let [GeneralName::DNSName(name)] = extension.value.general_names[..] else { return None };
        Self::from_dns_name(name)
    }

    pub(crate) fn dns_name(&self) -> String {
        match self {
            Self::Master(level) => format!("master.level-{level}{DOMAIN}"),
            Self::Region(name, level) => format!("{name}.region.level-{level}{DOMAIN}"),
            Self::Server => format!("server{DOMAIN}"),
            Self::Client => format!("client{DOMAIN}"),
        }
    }

    fn from_dns_name(name: &str) -> Option<Self> {
        let name = match name.strip_suffix(DOMAIN)? {
            "server" => return Some(Self::Server),
            "client" => return Some(Self::Client),
            name => name,
        };
        let (role, level) = name.rsplit_once(".level-")?;
        let level = Level(level.parse().ok()?);
        if role == "master" {
            return Some(Self::Master(level));
        }
        let region = role.strip_suffix(".region")?;
        Some(Self::Region(printable(region), level))
    }
}

impl fmt::Display for Holder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Master(level) => write!(f, "a master of level {level}"),
            Self::Region(name, level) => write!(f, "{name} at level {level}"),
            Self::Server => f.write_str("the server of an index"),
            Self::Client => f.write_str("a client of an index"),
        }
    }
}
