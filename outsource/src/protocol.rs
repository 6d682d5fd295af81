//! What a client asks. Each part of the reply is a status byte and then the scheme's own bytes, or
//! else the reason for a refusal.

use pregion_engine::codec;
use serde::{Deserialize, Serialize};

use crate::secret::Token;
use crate::{matching, nearest};

const MAGIC: &[u8; 8] = b"PRGQUERY";
const VERSION: u8 = 1;

pub(crate) const ANSWER: u8 = 0;
pub(crate) const REFUSAL: u8 = 1;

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
        [&MAGIC[..], &[VERSION], index, &codec::to_vec(self)].concat()
    }

    pub fn decode(request: &[u8], index: &IndexId) -> Result<Self, String> {
        let malformed = || "the request is malformed".to_owned();
        let (&version, rest) =
            request.strip_prefix(MAGIC).and_then(<[u8]>::split_first).ok_or_else(malformed)?;
        if version != VERSION {
            return Err(format!(
                "the request is of format {version}, and the server reads format {VERSION}"
            ));
        }
        let mut rest = rest.strip_prefix(index).ok_or("the key is for another index")?;
        codec::read(&mut rest)
            .and_then(|query| codec::expect_end(rest).map(|()| query))
            .map_err(|_| malformed())
    }
}
