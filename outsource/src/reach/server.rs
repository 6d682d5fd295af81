//! The server's side of a reachability query.

use pregion_transport::service::Parts;

use super::encoding::{IN_ENTRY_BYTES, MAX_PAIRS_PER_REQUEST, OUT_ENTRY_BYTES, PairTokens};
use super::flags::{self, Flag};
use crate::multimap::Multimap;

#[derive(Debug, thiserror::Error)]
pub(crate) enum QueryError {
    #[error("a request has at most {MAX_PAIRS_PER_REQUEST} pairs")]
    TooManyPairs,
    #[error("a token opens no label")]
    UnknownToken,
}

/// Sends the sum of the flags of each pair's shared centres.
pub(crate) fn answer(index: Multimap, pairs: &[PairTokens], send: Parts) -> Result<(), QueryError> {
    if pairs.len() > MAX_PAIRS_PER_REQUEST {
        return Err(QueryError::TooManyPairs);
    }
    let mut sums: Vec<Flag> = Vec::with_capacity(pairs.len());
    for pair in pairs {
        sums.push(sum_for_pair(index, pair).ok_or(QueryError::UnknownToken)?);
    }
    send(sums.as_flattened());
    Ok(())
}

fn sum_for_pair(index: Multimap, [out_token, in_token]: &PairTokens) -> Option<Flag> {
    let out_label = index.read(out_token)?;
    let in_label = index.read(in_token)?;
    flags::sum(shared_flags(&out_label, &in_label))
}

/// The flags of the centres that are in both labels.
pub(super) fn shared_flags<'a>(
    out_label: &[u8],
    in_label: &'a [u8],
) -> impl Iterator<Item = &'a Flag> {
    let (out_centres, _) = out_label.as_chunks::<OUT_ENTRY_BYTES>();
    let (in_entries, _) = in_label.as_chunks::<IN_ENTRY_BYTES>();
    in_entries.iter().filter_map(|entry| {
        let centre = entry.first_chunk()?;
        let flag = entry.last_chunk()?;
        out_centres.binary_search(centre).is_ok().then_some(flag)
    })
}
