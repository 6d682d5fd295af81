//! Ordered frames between parties, over QUIC with mutual TLS.

mod congestion;
mod dial;
mod framing;
mod handshake;
mod identity;
mod mesh;
mod replay;
mod tuning;

pub(crate) use framing::framed_length;
pub use identity::{Authority, Identity};
pub use mesh::{Contact, Mesh};
