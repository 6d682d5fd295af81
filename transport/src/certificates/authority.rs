//! Issues certificates.

use std::ops::Range;
use std::time::SystemTime;

use pregion_common::{Error, JobId};
use rcgen::{
    BasicConstraints, CertificateParams, CertificateSigningRequestParams, DnType,
    ExtendedKeyUsagePurpose, IsCa, Issuer, KeyUsagePurpose, PublicKeyData,
};

use super::holder::Holder;
use super::identity::Identity;
use super::key::Key;
use super::x509;

/// The certificate authority of one cluster, or of one outsourced index.
pub struct Authority {
    certificate: String,
    key: Key,
}

/// What a new certificate states about its key.
struct Claims<'a> {
    holder: &'a Holder,
    /// For a server, the outsourced index that it serves.
    index: Option<&'a str>,
    validity: Range<SystemTime>,
}

impl Authority {
    /// Generates an authority with a new key and a self-signed certificate.
    pub fn generate() -> Result<Self, Error> {
        let key = Key::generate()?;
        let mut params = CertificateParams::default();
        // With a unique name, TLS reports another authority's certificate as from an unknown
        // issuer.
        let name = format!("Pregion authority {}", JobId::random()?);
        params.distinguished_name.push(DnType::CommonName, name);
        // A path length of 0 rules out intermediate authorities.
        params.is_ca = IsCa::Ca(BasicConstraints::Constrained(0));
        params.key_usages = vec![KeyUsagePurpose::KeyCertSign];
        let certificate = key
            .key_pair()
            .and_then(|pair| params.self_signed(&*pair))
            .map_err(Error::system("make a certificate authority"))?;
        Ok(Self { certificate: certificate.pem(), key })
    }

    /// Loads an authority from its `certificate` in PEM, and the `key` that goes with it.
    pub fn new(certificate: String, key: Key) -> Result<Self, String> {
        let der = x509::pem_to_der(&certificate)?;
        x509::check_key(&x509::parse(&der)?, &key)?;
        Ok(Self { certificate, key })
    }

    /// The authority's own certificate in PEM, which every party needs in order to trust it.
    pub fn certificate(&self) -> &str {
        &self.certificate
    }

    /// The authority's private key. Whoever has it can pose as any party.
    pub fn key(&self) -> &Key {
        &self.key
    }

    /// Returns a certificate in PEM for the key in a [signing request](Key::request). Anything else
    /// that the request asks for is ignored, so only `holder` decides what the certificate allows.
    pub fn sign(
        &self,
        request: &str,
        holder: &Holder,
        valid: Range<SystemTime>,
    ) -> Result<String, Error> {
        let request = CertificateSigningRequestParams::from_pem(request).map_err(|error| {
            Error::Refused(format!("not a certificate request in PEM: {error}"))
        })?;
        let claims = Claims { holder, index: None, validity: valid };
        self.certify(&request.public_key, claims).map_err(Error::system("make a certificate"))
    }

    /// Generates a key for `holder`, and a certificate for it.
    pub fn issue(&self, holder: &Holder, valid: Range<SystemTime>) -> Result<Identity, Error> {
        self.issue_identity(Claims { holder, index: None, validity: valid })
    }

    /// As [`Authority::issue`], for the server of one `index`. [`Identity::index`] reads that back.
    #[doc(hidden)]
    pub fn issue_server(&self, index: &str, valid: Range<SystemTime>) -> Result<Identity, Error> {
        self.issue_identity(Claims { holder: &Holder::Server, index: Some(index), validity: valid })
    }

    fn issue_identity(&self, claims: Claims) -> Result<Identity, Error> {
        let key = Key::generate()?;
        let pair = key.key_pair().map_err(Error::system("use a key"))?;
        let certificate =
            self.certify(&*pair, claims).map_err(Error::system("make a certificate"))?;
        Identity::new(self.certificate.clone(), certificate, key).map_err(Error::System)
    }

    fn certify(&self, key: &impl PublicKeyData, claims: Claims) -> Result<String, rcgen::Error> {
        let mut params = CertificateParams::new([claims.holder.dns_name()])?;
        params.distinguished_name.push(DnType::CommonName, claims.holder.to_string());
        if let Some(index) = claims.index {
            params.distinguished_name.push(DnType::OrganizationalUnitName, index);
        }
        // A worker both dials and accepts connections.
        params.extended_key_usages =
            vec![ExtendedKeyUsagePurpose::ClientAuth, ExtendedKeyUsagePurpose::ServerAuth];
        params.not_before = claims.validity.start.into();
        params.not_after = claims.validity.end.into();

        let signing_key = self.key.key_pair()?;
        let issuer = Issuer::from_ca_cert_pem(&self.certificate, &*signing_key)?;
        Ok(params.signed_by(key, &issuer)?.pem())
    }
}
