//! One side's credentials, and the TLS settings that follow from them.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use pregion_common::Error;
use quinn::crypto::rustls::{QuicClientConfig, QuicServerConfig};
use rustls::crypto::CryptoProvider;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{PrivateKeyDer, UnixTime};
use rustls::server::WebPkiClientVerifier;
use rustls::server::danger::ClientCertVerifier;
use rustls::version::TLS13;
use rustls::{CertificateError, RootCertStore};
use serde::{Deserialize, Serialize};

use super::holder::Holder;
use super::key::Key;
use super::x509::{self, InvalidCertificate};

const ALPN_PROTOCOL: &[u8] = b"pregion";

/// Any of the errors of rustls and quinn, which are only ever shown.
type TlsError = Box<dyn std::error::Error>;

/// A certificate with its private key, and the one authority whose certificates are trusted in
/// return.
#[derive(Clone, Serialize, Deserialize)]
pub struct Identity {
    /// The authority's certificate.
    authority: String,
    certificate: String,
    key: Key,
    holder: Holder,
    expiry: SystemTime,
}

/// Mutual TLS 1.3, for both roles. In each, the other side must present a certificate.
pub(crate) struct TlsConfigs {
    pub client: Arc<QuicClientConfig>,
    pub server: Arc<QuicServerConfig>,
}

impl Identity {
    /// From the `authority`'s certificate, and one's own `certificate` and `key`. Both certificates
    /// are in PEM. It does not check the signature or the dates, which [`Identity::verify`] does.
    pub fn new(authority: String, certificate: String, key: Key) -> Result<Self, String> {
        x509::pem_to_der(&authority).map_err(|_| InvalidCertificate::AuthorityNotPem)?;
        let der = x509::pem_to_der(&certificate)?;
        let parsed = x509::parse(&der)?;
        x509::check_key(&parsed, &key)?;
        let holder = Holder::of_certificate(&parsed).ok_or(InvalidCertificate::UnknownHolder)?;
        let expiry_seconds = u64::try_from(parsed.validity().not_after.timestamp()).unwrap_or(0);
        let expiry = SystemTime::UNIX_EPOCH + Duration::from_secs(expiry_seconds);
        Ok(Self { authority, certificate, key, holder, expiry })
    }

    /// Whom the certificate is for.
    pub fn holder(&self) -> &Holder {
        &self.holder
    }

    /// The outsourced index that a server's certificate names, if it names one.
    #[doc(hidden)]
    pub fn index(&self) -> Option<String> {
        let der = x509::pem_to_der(&self.certificate).ok()?;
        let certificate = x509::parse(&der).ok()?;
        let unit = certificate.subject().iter_organizational_unit().next()?;
        unit.as_str().ok().map(str::to_owned)
    }

    /// When the certificate expires, and peers stop accepting it.
    pub fn expiry(&self) -> SystemTime {
        self.expiry
    }

    /// The certificate, in PEM.
    pub fn certificate(&self) -> &str {
        &self.certificate
    }

    /// The certificate's private key.
    pub fn key(&self) -> &Key {
        &self.key
    }

    /// Checks that a peer which trusts the same authority would accept the certificate now.
    pub fn verify(&self) -> Result<(), String> {
        let verifier = self.client_verifier().map_err(|error| error.to_string())?;
        let der = x509::pem_to_der(&self.certificate)?;
        match verifier.verify_client_cert(&der, &[], UnixTime::now()) {
            Ok(_) => Ok(()),
            Err(rustls::Error::InvalidCertificate(error)) => Err(self.explain(&error).into()),
            Err(error) => Err(error.to_string()),
        }
    }

    pub(crate) fn tls_configs(&self) -> Result<TlsConfigs, Error> {
        self.build_tls_configs().map_err(Error::system("use the certificate"))
    }

    /// Derives a secret from the private key, so that it is the same after a restart.
    pub(crate) fn derive_secret(&self, purpose: &str) -> [u8; 32] {
        blake3::derive_key(purpose, self.key.pem().as_bytes())
    }

    fn explain(&self, error: &CertificateError) -> InvalidCertificate {
        match error {
            CertificateError::Expired | CertificateError::ExpiredContext { .. } => {
                InvalidCertificate::Expired
            }
            CertificateError::NotValidYet | CertificateError::NotValidYetContext { .. } => {
                InvalidCertificate::NotValidYet
            }
            _ => match self.holder {
                Holder::Server | Holder::Client => InvalidCertificate::NotFromIndex,
                Holder::Master(_) | Holder::Region(..) => InvalidCertificate::NotFromCluster,
            },
        }
    }

    fn build_tls_configs(&self) -> Result<TlsConfigs, TlsError> {
        let chain = vec![x509::pem_to_der(&self.certificate)?];
        let key = PrivateKeyDer::from_pem_slice(self.key.pem().as_bytes())?;

        let mut client = rustls::ClientConfig::builder_with_provider(crypto_provider())
            .with_protocol_versions(&[&TLS13])?
            .with_root_certificates(self.trusted_roots()?)
            .with_client_auth_cert(chain.clone(), key.clone_key())?;
        client.alpn_protocols = vec![ALPN_PROTOCOL.to_vec()];

        let mut server = rustls::ServerConfig::builder_with_provider(crypto_provider())
            .with_protocol_versions(&[&TLS13])?
            .with_client_cert_verifier(self.client_verifier()?)
            .with_single_cert(chain, key)?;
        server.alpn_protocols = vec![ALPN_PROTOCOL.to_vec()];
        // A resumed session would skip the check that the client's certificate is still valid.
        server.send_tls13_tickets = 0;

        Ok(TlsConfigs {
            client: Arc::new(client.try_into()?),
            server: Arc::new(server.try_into()?),
        })
    }

    fn trusted_roots(&self) -> Result<Arc<RootCertStore>, TlsError> {
        let mut roots = RootCertStore::empty();
        roots.add(x509::pem_to_der(&self.authority)?)?;
        Ok(Arc::new(roots))
    }

    fn client_verifier(&self) -> Result<Arc<dyn ClientCertVerifier>, TlsError> {
        let roots = self.trusted_roots()?;
        Ok(WebPkiClientVerifier::builder_with_provider(roots, crypto_provider()).build()?)
    }
}

fn crypto_provider() -> Arc<CryptoProvider> {
    // rustls deprecates ring only for its lack of post-quantum key exchange, a documented limit.
    #[allow(deprecated)]
    Arc::new(rustls::crypto::ring::default_provider())
}
