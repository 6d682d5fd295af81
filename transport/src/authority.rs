//! Makes keys and signs certificates. All are kept as PEM.

use std::ops::Range;
use std::time::SystemTime;

use pregion_common::{Error, JobId};
use rcgen::{
    BasicConstraints, CertificateParams, CertificateSigningRequestParams, DnType,
    ExtendedKeyUsagePurpose, IsCa, Issuer, KeyPair, KeyUsagePurpose, PublicKeyData,
};
use serde::{Deserialize, Serialize};
use zeroize::Zeroizing;

use super::{Holder, Identity};

/// A private key.
#[derive(Clone, Serialize, Deserialize)]
pub struct Key(Zeroizing<String>);

impl Key {
    /// Makes a new one.
    pub fn generate() -> Result<Self, Error> {
        let pair = Zeroizing::new(KeyPair::generate().map_err(Error::system("make a key"))?);
        Ok(Self(pair.serialize_pem().into()))
    }

    /// The Ed25519 key that a secret `seed` stands for.
    pub fn from_seed(seed: &[u8; 32]) -> Result<Self, Error> {
        // All that comes before the seed in PKCS #8, by RFC 8410.
        const PREFIX: &[u8] = b"\x30\x2e\x02\x01\x00\x30\x05\x06\x03\x2b\x65\x70\x04\x22\x04\x20";
        let der = Zeroizing::new([PREFIX, seed].concat());
        let pair =
            Zeroizing::new(KeyPair::try_from(&der[..]).map_err(Error::system("make a key"))?);
        Ok(Self(pair.serialize_pem().into()))
    }

    /// Reads one in PKCS #8.
    pub fn from_pem(pem: String) -> Result<Self, String> {
        let key = Self(pem.into());
        key.pair().map(|_| key).map_err(|_| "not a private key in PKCS #8 PEM".to_owned())
    }

    /// The secret.
    pub fn pem(&self) -> &str {
        &self.0
    }

    /// A request to have it certified, which holds nothing secret.
    pub fn request(&self) -> Result<String, Error> {
        let request = self
            .pair()
            .and_then(|pair| CertificateParams::default().serialize_request(&*pair)?.pem());
        request.map_err(Error::system("make a request"))
    }

    pub(super) fn pair(&self) -> Result<Zeroizing<KeyPair>, rcgen::Error> {
        KeyPair::from_pem(&self.0).map(Zeroizing::new)
    }
}

/// A cluster's certificate authority.
pub struct Authority {
    certificate: String,
    key: Key,
}

impl Authority {
    /// Makes a new one.
    pub fn generate() -> Result<Self, Error> {
        let key = Key::generate()?;
        let mut params = CertificateParams::default();
        params
            .distinguished_name
            .push(DnType::CommonName, format!("Pregion authority {}", JobId::random()?));
        params.is_ca = IsCa::Ca(BasicConstraints::Constrained(0));
        params.key_usages = vec![KeyUsagePurpose::KeyCertSign];
        let certificate = key.pair().and_then(|pair| params.self_signed(&*pair));
        Ok(Self {
            certificate: certificate.map_err(Error::system("make a certificate authority"))?.pem(),
            key,
        })
    }

    /// One that was stored.
    pub fn new(certificate: String, key: Key) -> Result<Self, String> {
        super::identity::check_pair(&certificate, &key).map(|()| Self { certificate, key })
    }

    /// What every party needs in order to trust it.
    pub fn certificate(&self) -> &str {
        &self.certificate
    }

    /// Whoever has this can pass for any party.
    pub fn key(&self) -> &Key {
        &self.key
    }

    /// Certifies the key in a `request`. Whatever else that asks for is ignored.
    pub fn sign(
        &self,
        request: &str,
        holder: &Holder,
        valid: Range<SystemTime>,
    ) -> Result<String, Error> {
        let request = CertificateSigningRequestParams::from_pem(request).map_err(|error| {
            Error::Refused(format!("not a certificate request in PEM: {error}"))
        })?;
        self.certify(&request.public_key, holder, None, valid)
    }

    /// Makes a key for `holder`, and certifies it.
    pub fn issue(&self, holder: &Holder, valid: Range<SystemTime>) -> Result<Identity, Error> {
        self.issue_for(holder, None, valid)
    }

    /// As [`Authority::issue`], for the server of one `index`, which [`Identity::index`] gives back.
    #[doc(hidden)]
    pub fn issue_server(&self, index: &str, valid: Range<SystemTime>) -> Result<Identity, Error> {
        self.issue_for(&Holder::Server, Some(index), valid)
    }

    fn issue_for(
        &self,
        holder: &Holder,
        index: Option<&str>,
        valid: Range<SystemTime>,
    ) -> Result<Identity, Error> {
        let key = Key::generate()?;
        let pair = key.pair().map_err(Error::system("use a key"))?;
        let certificate = self.certify(&*pair, holder, index, valid)?;
        Identity::new(self.certificate.clone(), certificate, key).map_err(Error::System)
    }

    fn certify(
        &self,
        key: &impl PublicKeyData,
        holder: &Holder,
        index: Option<&str>,
        valid: Range<SystemTime>,
    ) -> Result<String, Error> {
        let certify = || {
            let mut params = CertificateParams::new([holder.certified_name()])?;
            params.distinguished_name.push(DnType::CommonName, holder.to_string());
            if let Some(index) = index {
                params.distinguished_name.push(DnType::OrganizationalUnitName, index);
            }
            params.extended_key_usages =
                vec![ExtendedKeyUsagePurpose::ClientAuth, ExtendedKeyUsagePurpose::ServerAuth];
            (params.not_before, params.not_after) = (valid.start.into(), valid.end.into());
            let signer = self.key.pair()?;
            params.signed_by(key, &Issuer::from_ca_cert_pem(&self.certificate, &*signer)?)
        };
        certify().map(|certificate| certificate.pem()).map_err(Error::system("make a certificate"))
    }
}
