//! What a client asks the server for, and how the reply is laid out.
//!
//! The first part of a reply is the matching order, with a byte for each of the pattern's vertices.
//! Every later part is a [`Status`] byte and then any number of candidates. A candidate has the
//! published id of the image of each of the pattern's vertices, as a little-endian `u32`.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::pattern::Pattern;

#[derive(Serialize, Deserialize)]
pub(crate) struct Query {
    pub(super) pattern: Pattern,
    pub(super) time_limit: Duration,
}

/// How the search stands at the end of a part.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    More = 0,
    Complete = 1,
    OutOfTime = 2,
}

/// A part's status and its candidates, one after another. `None` unless each has `pattern_size`
/// ids.
pub(super) fn decode_part(part: &[u8], pattern_size: usize) -> Option<(Status, Vec<u32>)> {
    let (&status_byte, body) = part.split_first()?;
    let statuses = [Status::More, Status::Complete, Status::OutOfTime];
    let status = statuses.into_iter().find(|&status| status as u8 == status_byte)?;
    if !body.len().is_multiple_of(pattern_size * size_of::<u32>()) {
        return None;
    }
    let (words, _) = body.as_chunks();
    Some((status, words.iter().copied().map(u32::from_le_bytes).collect()))
}
