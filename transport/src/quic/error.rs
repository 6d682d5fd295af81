//! Why a connection or a stream failed.
//!
//! Each message says what the other side did, and is shown after that side's name.

use std::fmt::Display;

use quinn::{Connection, ConnectionError, TransportErrorCode};
use serde::{Deserialize, Serialize};

use crate::party::printable;

/// Why a connection could not be made, or has ended.
///
/// The accepting side also sends one to refuse a dialler. So the order of the variants is part of
/// the wire format, and the text in one may come from a peer.
#[derive(Debug, Serialize, Deserialize, thiserror::Error)]
pub(crate) enum ConnectError {
    /// Trying again may help.
    #[error("{}", printable(.0))]
    Transient(String),
    /// Trying again will not help.
    #[error("{}", printable(.0))]
    Permanent(String),
    /// The worker is serving another master.
    #[error("it is busy with another job")]
    Busy,
}

impl ConnectError {
    pub fn transient(cause: impl Display) -> Self {
        Self::Transient(cause.to_string())
    }

    pub fn permanent(cause: impl Display) -> Self {
        Self::Permanent(cause.to_string())
    }

    pub fn timed_out() -> Self {
        Self::transient("it fell silent")
    }

    /// For an `error` on a stream. If the whole connection has ended, the reason for that says
    /// more.
    pub fn from_stream(connection: &Connection, error: impl Display) -> Self {
        match connection.close_reason() {
            Some(reason) => reason.into(),
            None => Self::transient(error),
        }
    }
}

impl From<ConnectionError> for ConnectError {
    fn from(error: ConnectionError) -> Self {
        match &error {
            ConnectionError::TransportError(local) if is_tls_alert(local.code) => {
                Self::Permanent(format!("its certificate is refused: {}", printable(&local.reason)))
            }
            ConnectionError::ConnectionClosed(remote) if is_tls_alert(remote.error_code) => {
                let reason = printable(&String::from_utf8_lossy(&remote.reason));
                Self::Permanent(format!("it refuses our certificate: {reason}"))
            }
            ConnectionError::TimedOut => Self::timed_out(),
            // A stateless reset comes from a peer that has lost the connection's state.
            ConnectionError::Reset => Self::transient("it was restarted"),
            ConnectionError::ApplicationClosed(_) => Self::transient("it hung up"),
            _ => Self::Transient(printable(&with_causes(error))),
        }
    }
}

/// QUIC reserves the codes from 0x100 to 0x1ff for TLS alerts (RFC 9000, section 20.1).
fn is_tls_alert(code: TransportErrorCode) -> bool {
    (0x100..=0x1ff).contains(&u64::from(code))
}

/// Why reading or writing a stream failed.
#[derive(Debug, thiserror::Error)]
pub(crate) enum StreamError {
    /// Any of quinn's errors, as text.
    #[error("{0}")]
    Quic(String),
    #[error("it sent more than a frame may hold")]
    FrameTooLong,
    #[error("it sent a malformed frame")]
    MalformedFrame,
}

impl StreamError {
    pub fn quic(error: impl std::error::Error) -> Self {
        Self::Quic(with_causes(error))
    }
}

/// An error's message and those of all its sources. quinn's outermost one is often just "connection
/// lost".
fn with_causes(error: impl std::error::Error) -> String {
    let mut text = error.to_string();
    let mut source = error.source();
    while let Some(cause) = source {
        text = format!("{text}: {cause}");
        source = cause.source();
    }
    text
}
