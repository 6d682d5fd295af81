//! The layer on top of quinn that a mesh and a service share.

pub(crate) mod congestion;
pub(crate) mod error;
pub(crate) mod framing;
pub(crate) mod handshake;
pub(crate) mod replay;
pub(crate) mod socket;
pub(crate) mod tuning;

/// Closes a connection without giving a reason. A reason could depend on a protected edge, and the
/// peer may be of a lower level.
pub(crate) fn close(connection: &quinn::Connection) {
    connection.close(0_u32.into(), &[]);
}
