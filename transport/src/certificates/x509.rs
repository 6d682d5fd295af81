//! Parses certificates, and says what can be wrong with one.

use rcgen::PublicKeyData;
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use x509_parser::certificate::X509Certificate;

use super::key::Key;

#[derive(Debug, thiserror::Error)]
pub(crate) enum InvalidCertificate {
    #[error("the certificate is not one in PEM")]
    NotPem,
    #[error("the authority's certificate is not one in PEM")]
    AuthorityNotPem,
    #[error("the certificate is damaged")]
    Damaged,
    #[error("the certificate is for another key")]
    WrongKey,
    #[error("the certificate is not for Pregion")]
    UnknownHolder,
    #[error("the certificate has expired")]
    Expired,
    #[error("the certificate is not valid yet, by this host's clock")]
    NotValidYet,
    #[error("the certificate was not signed by this cluster's authority")]
    NotFromCluster,
    #[error("the certificate was not signed by this index's authority")]
    NotFromIndex,
}

/// The released functions return their errors as text.
impl From<InvalidCertificate> for String {
    fn from(error: InvalidCertificate) -> Self {
        error.to_string()
    }
}

pub(super) fn pem_to_der(pem: &str) -> Result<CertificateDer<'static>, InvalidCertificate> {
    CertificateDer::from_pem_slice(pem.as_bytes()).map_err(|_| InvalidCertificate::NotPem)
}

pub(super) fn parse(der: &[u8]) -> Result<X509Certificate<'_>, InvalidCertificate> {
    match x509_parser::parse_x509_certificate(der) {
        Ok((_trailing_bytes, certificate)) => Ok(certificate),
        Err(_) => Err(InvalidCertificate::Damaged),
    }
}

/// Checks that `certificate` certifies the public half of `key`.
pub(super) fn check_key(
    certificate: &X509Certificate,
    key: &Key,
) -> Result<(), InvalidCertificate> {
    match key.key_pair() {
        Ok(pair) if pair.subject_public_key_info() == certificate.public_key().raw => Ok(()),
        _ => Err(InvalidCertificate::WrongKey),
    }
}
