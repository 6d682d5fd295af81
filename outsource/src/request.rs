//! What a client sends: a magic number, a version byte, the id of the index, and then a query.

use pregion_common::codec;
use serde::{Deserialize, Serialize};

use crate::folders::IndexId;
use crate::reply::Version;
use crate::{matching, nearest, reach};

const MAGIC: &[u8; 8] = b"PRGQUERY";

#[derive(Serialize, Deserialize)]
pub(crate) enum Query {
    Nearest(nearest::Query),
    Reach(Vec<reach::PairTokens>),
    Match(matching::Query),
}

/// Why a server cannot read a request.
#[derive(Debug, thiserror::Error)]
pub(crate) enum DecodeError {
    #[error("the request is malformed")]
    Malformed,
    #[error("the request is of format {0}; the server reads 1 and 2")]
    UnknownVersion(u8),
    #[error("the key is for another index")]
    WrongIndex,
}

/// A request that asks for the newest version of the reply.
pub(crate) fn encode(query: &Query, index: &IndexId) -> Vec<u8> {
    [&MAGIC[..], &[Version::V2 as u8], index, &codec::to_vec(query)].concat()
}

/// Reads a request to the server of `index`, and which version of the reply it asks for.
pub(crate) fn decode(request: &[u8], index: &IndexId) -> Result<(Query, Version), DecodeError> {
    let Some([version, rest @ ..]) = request.strip_prefix(MAGIC) else {
        return Err(DecodeError::Malformed);
    };
    let version = match *version {
        1 => Version::V1,
        2 => Version::V2,
        other => return Err(DecodeError::UnknownVersion(other)),
    };
    let mut body = rest.strip_prefix(index).ok_or(DecodeError::WrongIndex)?;
    let query = codec::read(&mut body).map_err(|_| DecodeError::Malformed)?;
    codec::expect_end(body).map_err(|_| DecodeError::Malformed)?;
    Ok((query, version))
}
