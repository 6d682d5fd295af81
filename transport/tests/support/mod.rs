//! Certificates, for tests that speak QUIC themselves.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use pregion_transport::{Authority, Holder, Identity};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};

pub const HOUR: Duration = Duration::from_secs(3600);

/// An identity that is valid now.
pub fn issue(authority: &Authority, holder: Holder) -> Identity {
    authority.issue(&holder, SystemTime::now() - HOUR..SystemTime::now() + HOUR).unwrap()
}

/// Settings for a bare QUIC client that has a certificate for `holder`.
pub fn client_config(authority: &Authority, holder: Holder) -> quinn::ClientConfig {
    let identity = issue(authority, holder);
    let der = |pem: &str| CertificateDer::from_pem_slice(pem.as_bytes()).unwrap();
    let key = PrivateKeyDer::from_pem_slice(identity.key().pem().as_bytes()).unwrap();
    let mut roots = rustls::RootCertStore::empty();
    roots.add(der(authority.certificate())).unwrap();
    #[allow(deprecated)]
    let mut tls = rustls::ClientConfig::builder()
        .with_root_certificates(roots)
        .with_client_auth_cert(vec![der(identity.certificate())], key)
        .unwrap();
    tls.alpn_protocols = vec![b"pregion".to_vec()];
    let tls = quinn::crypto::rustls::QuicClientConfig::try_from(tls).unwrap();
    quinn::ClientConfig::new(Arc::new(tls))
}
