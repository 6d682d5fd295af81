//! The two folders of an outsourced graph: the owner's, and the server's.
//!
//! Each holds one *store*, which is a file of arrays called sections. The server's folder also has
//! its TLS key and certificates.

mod certificates;
mod files;
pub(crate) mod layout;
mod outsourced;
mod owner;
mod server;

pub(crate) use self::layout::IndexId;
pub use self::outsourced::Outsourced;
pub(crate) use self::owner::OwnerFolder;
pub(crate) use self::server::ServerFolder;
