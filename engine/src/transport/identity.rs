//! Certificates: who may take part, and as whom.

use std::sync::Arc;

use pregion_dc_config::Regions;
use quinn::crypto::rustls::{QuicClientConfig, QuicServerConfig};
use rcgen::{
    BasicConstraints, CertificateParams, CertifiedIssuer, DnType, ExtendedKeyUsagePurpose, IsCa,
    KeyPair,
};
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName};
use rustls::server::{ParsedCertificate, WebPkiClientVerifier};
use rustls::version::TLS13;
use serde::{Deserialize, Serialize};
use zeroize::Zeroizing;

use crate::{Error, Party};

const PROTOCOL: &[u8] = b"pregion";

type Failure = Box<dyn std::error::Error>;

/// A certificate authority that lives only in memory.
pub struct Authority(CertifiedIssuer<'static, KeyPair>);

/// A party's certificate and key, and the one authority that it trusts.
#[derive(Clone, Serialize, Deserialize)]
pub struct Identity {
    pub(super) party: Party,
    authority: Vec<u8>,
    certificate: Vec<u8>,
    key: Zeroizing<Vec<u8>>,
}

impl Authority {
    /// Makes a new key.
    pub fn generate() -> Result<Self, Error> {
        let mut params = CertificateParams::default();
        params.distinguished_name.push(DnType::CommonName, "Pregion authority");
        params.is_ca = IsCa::Ca(BasicConstraints::Constrained(0));
        KeyPair::generate()
            .and_then(|key| CertifiedIssuer::self_signed(params, key))
            .map(Self)
            .map_err(Error::system("make a certificate authority"))
    }

    /// Makes a key for `party`, and signs it.
    pub fn issue(&self, party: Party, regions: &Regions) -> Result<Identity, Error> {
        let issue = || -> Result<_, rcgen::Error> {
            let name = certified_name(party, regions);
            let mut params = CertificateParams::new([name.clone()])?;
            params.distinguished_name.push(DnType::CommonName, name);
            params.extended_key_usages =
                vec![ExtendedKeyUsagePurpose::ClientAuth, ExtendedKeyUsagePurpose::ServerAuth];
            let key = KeyPair::generate()?;
            let certificate = params.signed_by(&key, &self.0)?.der().to_vec();
            Ok(Identity {
                party,
                authority: self.0.der().to_vec(),
                certificate,
                key: key.serialize_der().into(),
            })
        };
        issue().map_err(Error::system("make a certificate"))
    }
}

impl Identity {
    /// The TLS settings for dialling and for answering. Each side demands the other's certificate.
    pub(super) fn tls(&self) -> Result<(Arc<QuicClientConfig>, Arc<QuicServerConfig>), Failure> {
        // rustls deprecates ring only for its lack of post-quantum key exchange, a documented limit.
        #[allow(deprecated)]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let mut roots = rustls::RootCertStore::empty();
        roots.add(self.authority.clone().into())?;
        let roots = Arc::new(roots);
        let chain = vec![CertificateDer::from(self.certificate.clone())];
        let key = PrivateKeyDer::Pkcs8(self.key.to_vec().into());

        let mut client = rustls::ClientConfig::builder_with_provider(Arc::clone(&provider))
            .with_protocol_versions(&[&TLS13])?
            .with_root_certificates(Arc::clone(&roots))
            .with_client_auth_cert(chain.clone(), key.clone_key())?;
        client.alpn_protocols = vec![PROTOCOL.to_vec()];

        let verifier =
            WebPkiClientVerifier::builder_with_provider(roots, Arc::clone(&provider)).build()?;
        let mut server = rustls::ServerConfig::builder_with_provider(provider)
            .with_protocol_versions(&[&TLS13])?
            .with_client_cert_verifier(verifier)
            .with_single_cert(chain, key)?;
        server.alpn_protocols = vec![PROTOCOL.to_vec()];
        server.send_tls13_tickets = 0;
        Ok((Arc::new(client.try_into()?), Arc::new(server.try_into()?)))
    }
}

/// The name in a party's certificate. It is never looked up.
pub(super) fn certified_name(party: Party, regions: &Regions) -> String {
    match party {
        Party::Master => "master.pregion.invalid".to_owned(),
        Party::Region(_) => format!("{}.region.pregion.invalid", party.name(regions)),
    }
}

/// Whether the certificate that TLS accepted on `connection` is for `name`.
pub(super) fn is_certified_as(connection: &quinn::Connection, name: &str) -> bool {
    let check = || {
        let chain = connection.peer_identity()?.downcast::<Vec<CertificateDer>>().ok()?;
        let certificate = ParsedCertificate::try_from(chain.first()?).ok()?;
        rustls::client::verify_server_name(&certificate, &ServerName::try_from(name).ok()?).ok()
    };
    check().is_some()
}
