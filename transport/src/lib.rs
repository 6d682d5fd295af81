//! Pregion's networking: QUIC, with a certificate on both sides of every connection.
//!
//! - A [`Mesh`] carries ordered *frames*, which are messages of any length, between the *parties*
//!   to a job: its master and each region's worker. It can also measure the links between them, and
//!   replay a trace of a wide-area link.
//! - [`service`] carries requests and streamed replies between a server and its clients.
//! - An [`Authority`] issues the [`Identity`] with which each side proves who it is.
//!
//! Nothing here knows what a frame or a request means.

mod certificates;
#[cfg(feature = "fuzzing")]
#[doc(hidden)]
pub mod fuzzing;
mod mesh;
mod metrics;
mod party;
mod quic;
pub mod service;

pub use self::certificates::{Authority, Holder, Identity, Key};
pub use self::mesh::{
    Contact, Echo, MOST_RECORDED_SECONDS, Mesh, MeshConfig, ProbeBudget, RELEASE, Recording,
};
pub use self::metrics::register_metrics;
pub use self::party::{Event, Party, SMALL_FRAME_BYTES, printable};
pub use self::quic::framing::framed_length;
