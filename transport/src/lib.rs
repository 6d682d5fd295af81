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
mod metrics;
mod node;
mod party;
mod probe;
mod replay;
pub mod service;
mod tuning;

pub use self::metrics::register_metrics;
pub use authority::{Authority, Key};
pub use framing::framed_length;
pub use handshake::RELEASE;
pub use identity::{Holder, Identity};
pub use mesh::{Contact, Mesh, MeshConfig};
pub use party::{Event, Party, SMALL_FRAME_BYTES, printable};
pub use probe::{Echo, MOST_RECORDED_SECONDS, ProbeBudget, Recording};
