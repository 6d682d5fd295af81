//! When to work from a list of positions, and when to visit them all.

/// With fewer than one position in this many in use, visiting just those beats visiting all.
pub(super) const SPARSE_RATIO: usize = 32;

/// Whether a list of the `used` positions among `all` is worth keeping.
pub(super) fn is_sparse(used: usize, all: usize) -> bool {
    used == 0 || used.saturating_mul(SPARSE_RATIO) < all
}
