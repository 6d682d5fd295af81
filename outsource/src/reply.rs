//! What a server sends back.
//!
//! A reply is streamed as a series of *parts*, each of which starts with a tag byte. Any number of
//! `DATA` parts, which hold the scheme's own bytes, are followed by one `END` or `REFUSAL` part.

use pregion_common::Error;

pub(crate) const DATA: u8 = 0;
/// The rest of the part is the reason, as text.
pub(crate) const REFUSAL: u8 = 1;
pub(crate) const END: u8 = 2;

/// The version of a reply. Requests have one layout, and name the version that they want back.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Version {
    /// Has no `END` part, and a reply for a pattern does not start with the matching order.
    V1 = 1,
    V2 = 2,
}

/// Why a client rejects a reply. Each message follows the words "the server broke the protocol".
#[derive(Debug, thiserror::Error)]
pub(crate) enum ReplyError {
    #[error("it refused a request: {0}")]
    Refused(String),
    #[error("its reply is malformed")]
    Malformed,
    #[error("its reply is cut short")]
    Truncated,
    #[error("its reply goes on past its end")]
    PartAfterEnd,
    #[error("its reply has the wrong length")]
    WrongLength,
    #[error("its reply is no ciphertext")]
    InvalidCiphertext,
    #[error("its reply holds a path that the owner did not seal")]
    ForgedPath,
    #[error("its reply repeats a path")]
    RepeatedPath,
    #[error("its reply repeats a candidate, or is out of order")]
    RepeatedCandidate,
}

impl From<ReplyError> for Error {
    fn from(error: ReplyError) -> Self {
        Self::Protocol { party: "the server".to_owned(), cause: error.to_string() }
    }
}

/// Splits a part into records of `N` bytes, with none left over.
pub(crate) fn records<const N: usize>(part: &[u8]) -> Result<&[[u8; N]], ReplyError> {
    match part.as_chunks() {
        (records, []) => Ok(records),
        _ => Err(ReplyError::Truncated),
    }
}
