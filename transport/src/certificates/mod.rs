//! Keys and X.509 certificates, which decide who may connect, and as whom.
//!
//! Each cluster, and each outsourced index, has a certificate authority of its own, and trusts no
//! other. Keys and certificates are passed around as PEM text.

mod authority;
mod holder;
mod identity;
mod key;
mod x509;

pub use self::authority::Authority;
pub use self::holder::Holder;
pub use self::identity::Identity;
pub use self::key::Key;
pub(crate) use self::x509::InvalidCertificate;
