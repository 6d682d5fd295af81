//! What a client asks, and how the parts of a reply are marked.
//!
//! Each part starts with a status byte. Any number of answers, which hold the scheme's own bytes,
//! are followed by an end marker or by the reason for a refusal.

use pregion_engine::codec;
use serde::{Deserialize, Serialize};

use crate::secret::Token;
use crate::{matching, nearest};

const MAGIC: &[u8; 8] = b"PRGQUERY";

pub(crate) const ANSWER: u8 = 0;
pub(crate) const REFUSAL: u8 = 1;
pub(crate) const END: u8 = 2;

/// Requests are alike in all versions, and say which reply they want. Clients want the last.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Version {
    /// A reply has no end marker, and one for a pattern does not give the order of its search.
    V1 = 1,
    V2 = 2,
}

/// Names one build of one graph.
pub(crate) type IndexId = [u8; 16];

#[derive(Serialize, Deserialize)]
pub(crate) enum Query {
    Nearest(nearest::Query),
    /// For each pair, the tokens of an out-label and of an in-label.
    Reach(Vec<[Token; 2]>),
    Match(matching::Query),
}

impl Query {
    pub fn encode(&self, index: &IndexId) -> Vec<u8> {
        [&MAGIC[..], &[Version::V2 as u8], index, &codec::to_vec(self)].concat()
    }

    pub fn decode(request: &[u8], index: &IndexId) -> Result<(Self, Version), String> {
        let malformed = || "the request is malformed".to_owned();
        let (&version, rest) =
            request.strip_prefix(MAGIC).and_then(<[u8]>::split_first).ok_or_else(malformed)?;
        let version = match version {
            1 => Version::V1,
            2 => Version::V2,
            _ => {
                return Err(format!(
                    "the request is of format {version}; the server reads 1 and 2"
                ));
            }
        };
        let mut rest = rest.strip_prefix(index).ok_or("the key is for another index")?;
        codec::read(&mut rest)
            .and_then(|query| codec::expect_end(rest).map(|()| (query, version)))
            .map_err(|_| malformed())
    }
}
