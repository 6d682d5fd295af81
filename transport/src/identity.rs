//! Certificates: who may take part, and as whom.

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use pregion_dc_config::{Level, Regions};
use quinn::crypto::rustls::{QuicClientConfig, QuicServerConfig};
use rcgen::PublicKeyData;
use rustls::crypto::CryptoProvider;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, UnixTime};
use rustls::server::WebPkiClientVerifier;
use rustls::server::danger::ClientCertVerifier;
use rustls::version::TLS13;
use rustls::{CertificateError, RootCertStore};
use serde::{Deserialize, Serialize};
use x509_parser::extensions::GeneralName;

use super::Key;
use crate::Party;

const PROTOCOL: &[u8] = b"pregion";
/// Names in certificates end in this. They are never looked up.
const DOMAIN: &str = ".pregion.invalid";

type Failure = Box<dyn std::error::Error>;

/// Whom a certificate is for.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Holder {
    /// A master, trusted up to this level.
    Master(Level),
    /// The worker of the region with this name and level.
    Region(String, Level),
    /// The host of an outsourced index.
    Server,
    /// One who may query an outsourced index.
    Client,
}

impl Holder {
    /// What a party's certificate must say. A master must be of the top level.
    pub fn of(party: Party, regions: &Regions) -> Self {
        match party {
            Party::Master => Self::Master(regions.top_level()),
            Party::Region(region) => {
                Self::Region(regions[region].name.clone(), regions[region].level)
            }
        }
    }

    /// The party that it may act as, or why there is none.
    pub fn party(&self, regions: &Regions) -> Result<Party, String> {
        let top = regions.top_level();
        match self {
            Self::Master(level) if *level >= top => Ok(Party::Master),
            Self::Master(_) => {
                Err(format!("the certificate is for {self}, below the top level {top}"))
            }
            Self::Server | Self::Client => Err(format!("the certificate is for {self}")),
            Self::Region(name, level) => match regions.find(name) {
                Ok(region) if regions[region].level == *level => Ok(Party::Region(region)),
                _ => Err(format!("the certificate is for {self}, which the cluster does not have")),
            },
        }
    }

    pub(super) fn certified_name(&self) -> String {
        match self {
            Self::Master(level) => format!("master.level-{level}{DOMAIN}"),
            Self::Region(name, level) => format!("{name}.region.level-{level}{DOMAIN}"),
            Self::Server => format!("server{DOMAIN}"),
            Self::Client => format!("client{DOMAIN}"),
        }
    }

    fn in_certificate(certificate: &[u8]) -> Option<Self> {
        let (_, certificate) = x509_parser::parse_x509_certificate(certificate).ok()?;
        let names = &certificate.subject_alternative_name().ok()??.value.general_names;
        let [GeneralName::DNSName(name)] = names[..] else { return None };
        if let Some(holder) =
            [Self::Server, Self::Client].into_iter().find(|holder| holder.certified_name() == name)
        {
            return Some(holder);
        }
        let (who, level) = name.strip_suffix(DOMAIN)?.rsplit_once(".level-")?;
        let level = Level(level.parse().ok()?);
        match who.strip_suffix(".region") {
            Some(region) => Some(Self::Region(crate::printable(region), level)),
            None => (who == "master").then_some(Self::Master(level)),
        }
    }

    /// The holder of the certificate that TLS accepted on `connection`.
    pub(super) fn at_other_end(connection: &quinn::Connection) -> Option<Self> {
        let chain = connection.peer_identity()?.downcast::<Vec<CertificateDer>>().ok()?;
        Self::in_certificate(chain.first()?)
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

/// A party's certificate and key, and the one authority that it trusts.
#[derive(Clone, Serialize, Deserialize)]
pub struct Identity {
    authority: String,
    certificate: String,
    key: Key,
    holder: Holder,
    expiry: SystemTime,
}

impl Identity {
    /// From the authority's certificate, and the party's own with its key.
    pub fn new(authority: String, certificate: String, key: Key) -> Result<Self, String> {
        der(&authority).map_err(|_| "the authority's certificate is not one in PEM")?;
        check_pair(&certificate, &key)?;
        let der = der(&certificate)?;
        let holder = Holder::in_certificate(&der).ok_or("the certificate is not for Pregion")?;
        let (_, parsed) =
            x509_parser::parse_x509_certificate(&der).map_err(|error| error.to_string())?;
        let seconds = parsed.validity().not_after.timestamp().try_into().unwrap_or(0);
        Ok(Self {
            authority,
            certificate,
            key,
            holder,
            expiry: SystemTime::UNIX_EPOCH + Duration::from_secs(seconds),
        })
    }

    /// Whom it is for.
    pub fn holder(&self) -> &Holder {
        &self.holder
    }

    /// The index that a server's certificate names, if it names one.
    #[doc(hidden)]
    pub fn index(&self) -> Option<String> {
        let der = der(&self.certificate).ok()?;
        let (_, certificate) = x509_parser::parse_x509_certificate(&der).ok()?;
        let unit = certificate.subject().iter_organizational_unit().next()?;
        unit.as_str().ok().map(str::to_owned)
    }

    /// When peers will stop accepting it.
    pub fn expiry(&self) -> SystemTime {
        self.expiry
    }

    /// The party's certificate.
    pub fn certificate(&self) -> &str {
        &self.certificate
    }

    /// The party's key.
    pub fn key(&self) -> &Key {
        &self.key
    }

    /// Whether a peer that trusts the same authority would accept it now.
    pub fn verify(&self) -> Result<(), String> {
        let verifier = self.verifier().map_err(|error| error.to_string())?;
        match verifier.verify_client_cert(&der(&self.certificate)?, &[], UnixTime::now()) {
            Ok(_) => Ok(()),
            Err(rustls::Error::InvalidCertificate(fault)) => Err(match fault {
                CertificateError::Expired | CertificateError::ExpiredContext { .. } => {
                    "the certificate has expired"
                }
                CertificateError::NotValidYet | CertificateError::NotValidYetContext { .. } => {
                    "the certificate is not valid yet, by this host's clock"
                }
                _ if matches!(self.holder, Holder::Server | Holder::Client) => {
                    "the certificate was not signed by this index's authority"
                }
                _ => "the certificate was not signed by this cluster's authority",
            }
            .to_owned()),
            Err(other) => Err(other.to_string()),
        }
    }

    /// The TLS settings for dialling and for answering. Each side demands the other's certificate.
    pub(super) fn tls(&self) -> Result<(Arc<QuicClientConfig>, Arc<QuicServerConfig>), Failure> {
        let chain = vec![der(&self.certificate)?];
        let key = PrivateKeyDer::from_pem_slice(self.key.pem().as_bytes())?;
        let mut client = rustls::ClientConfig::builder_with_provider(provider())
            .with_protocol_versions(&[&TLS13])?
            .with_root_certificates(self.roots()?)
            .with_client_auth_cert(chain.clone(), key.clone_key())?;
        client.alpn_protocols = vec![PROTOCOL.to_vec()];

        let mut server = rustls::ServerConfig::builder_with_provider(provider())
            .with_protocol_versions(&[&TLS13])?
            .with_client_cert_verifier(self.verifier()?)
            .with_single_cert(chain, key)?;
        server.alpn_protocols = vec![PROTOCOL.to_vec()];
        // A resumed session would skip the check that a certificate is still valid.
        server.send_tls13_tickets = 0;
        Ok((Arc::new(client.try_into()?), Arc::new(server.try_into()?)))
    }

    /// A secret that stays the same when the process restarts.
    pub(super) fn derive_secret(&self, purpose: &str) -> [u8; 32] {
        blake3::derive_key(purpose, self.key.pem().as_bytes())
    }

    fn roots(&self) -> Result<Arc<RootCertStore>, Failure> {
        let mut roots = RootCertStore::empty();
        roots.add(der(&self.authority)?)?;
        Ok(Arc::new(roots))
    }

    fn verifier(&self) -> Result<Arc<dyn ClientCertVerifier>, Failure> {
        Ok(WebPkiClientVerifier::builder_with_provider(self.roots()?, provider()).build()?)
    }
}

fn provider() -> Arc<CryptoProvider> {
    // rustls deprecates ring only for its lack of post-quantum key exchange, a documented limit.
    #[allow(deprecated)]
    Arc::new(rustls::crypto::ring::default_provider())
}

fn der(pem: &str) -> Result<CertificateDer<'static>, String> {
    CertificateDer::from_pem_slice(pem.as_bytes())
        .map_err(|_| "the certificate is not one in PEM".to_owned())
}

pub(super) fn check_pair(certificate: &str, key: &Key) -> Result<(), String> {
    let der = der(certificate)?;
    let (_, certificate) =
        x509_parser::parse_x509_certificate(&der).map_err(|_| "the certificate is damaged")?;
    let matches =
        key.pair().is_ok_and(|pair| pair.subject_public_key_info() == certificate.public_key().raw);
    matches.then_some(()).ok_or_else(|| "the certificate is for another key".to_owned())
}
