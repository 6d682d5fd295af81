//! Private keys.

use pregion_common::Error;
use rcgen::{CertificateParams, KeyPair};
use serde::{Deserialize, Serialize};
use zeroize::Zeroizing;

/// A private key. Its memory is wiped when it is dropped.
#[derive(Clone, Serialize, Deserialize)]
pub struct Key(Zeroizing<String>);

impl Key {
    /// Generates a random key.
    pub fn generate() -> Result<Self, Error> {
        let pair = KeyPair::generate().map_err(Error::system("make a key"))?;
        Ok(Self::from_key_pair(pair))
    }

    /// The Ed25519 key with this secret `seed`.
    pub fn from_seed(seed: &[u8; 32]) -> Result<Self, Error> {
        // In PKCS #8, an Ed25519 key is these bytes and then its seed (RFC 8410).
        const PREFIX: &[u8] = b"\x30\x2e\x02\x01\x00\x30\x05\x06\x03\x2b\x65\x70\x04\x22\x04\x20";
        let der = Zeroizing::new([PREFIX, seed].concat());
        let pair = KeyPair::try_from(&der[..]).map_err(Error::system("make a key"))?;
        Ok(Self::from_key_pair(pair))
    }

    /// Reads a key in PKCS #8 PEM.
    pub fn from_pem(pem: String) -> Result<Self, String> {
        let key = Self(pem.into());
        match key.key_pair() {
            Ok(_) => Ok(key),
            Err(_) => Err("not a private key in PKCS #8 PEM".to_owned()),
        }
    }

    /// The key in PKCS #8 PEM. This is the secret itself.
    pub fn pem(&self) -> &str {
        &self.0
    }

    /// A certificate signing request in PEM, for [`Authority::sign`](crate::Authority::sign). It
    /// holds nothing secret, so the key need never leave its host.
    pub fn request(&self) -> Result<String, Error> {
        self.signing_request().map_err(Error::system("make a request"))
    }

    pub(super) fn key_pair(&self) -> Result<Zeroizing<KeyPair>, rcgen::Error> {
        KeyPair::from_pem(&self.0).map(Zeroizing::new)
    }

    fn from_key_pair(pair: KeyPair) -> Self {
        let pair = Zeroizing::new(pair);
        Self(pair.serialize_pem().into())
    }

    fn signing_request(&self) -> Result<String, rcgen::Error> {
        CertificateParams::default().serialize_request(&*self.key_pair()?)?.pem()
    }
}
