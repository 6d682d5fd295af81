//! Ordered frames between parties, over QUIC with mutual TLS.

mod authority;
mod congestion;
mod framing;
#[cfg(feature = "fuzzing")]
#[doc(hidden)]
pub mod fuzzing;
mod handshake;
mod identity;
mod line;
mod mesh;
mod node;
mod probe;
mod replay;
pub mod service;
mod tuning;

pub use authority::{Authority, Key};
pub(crate) use framing::framed_length;
pub use handshake::RELEASE;
pub use identity::{Holder, Identity};
pub use mesh::{Contact, Mesh, MeshConfig};
pub use probe::{Echo, MOST_RECORDED_SECONDS, ProbeBudget, Recording};
