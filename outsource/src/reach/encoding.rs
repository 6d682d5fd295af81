//! How labels and queries are laid out.
//!
//! An out-label is a sorted list of the pseudonyms of its centres. In an in-label, each pseudonym
//! is followed by its flag. A reply has one flag for each pair.

use super::flags::Flag;
use crate::secret::Token;

/// A centre's pseudonym. It is big-endian, so that its bytes sort as the number does.
pub(super) type CentreBytes = [u8; size_of::<u32>()];

pub(super) const OUT_ENTRY_BYTES: usize = size_of::<CentreBytes>();
pub(super) const IN_ENTRY_BYTES: usize = size_of::<CentreBytes>() + size_of::<Flag>();

/// The tokens for the out-label of a pair's first vertex, and for the in-label of its second.
pub(crate) type PairTokens = [Token; 2];

pub(crate) const MAX_PAIRS_PER_REQUEST: usize = 1024;
