//! The client's side of a reachability query.

use pregion_common::Error;
use rayon::prelude::*;

use super::encoding::PairTokens;
use super::flags::FlagKey;
use crate::folders::OwnerFolder;
use crate::reply::{ReplyError, records};
use crate::secret::Purpose;

/// Fails if the graph has no vertex with one of these ids.
pub(crate) fn pair_tokens(owner: &OwnerFolder, from: &str, to: &str) -> Result<PairTokens, Error> {
    let out_label = owner.secret.token(Purpose::OutLabel, owner.find_vertex(from)?);
    let in_label = owner.secret.token(Purpose::InLabel, owner.find_vertex(to)?);
    Ok([out_label, in_label])
}

/// Whether there is a path, for each pair that one part of a reply answers.
pub(crate) fn decrypt_answers(key: &FlagKey, part: &[u8]) -> Result<Vec<bool>, ReplyError> {
    let sums = records(part)?;
    sums.par_iter().map(|sum| key.is_set(sum).ok_or(ReplyError::InvalidCiphertext)).collect()
}
