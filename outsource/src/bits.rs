//! Sets of numbers below 64, as the bits of one word.

#[inline]
pub(crate) fn contains(set: u64, member: usize) -> bool {
    (set >> member) & 1 == 1
}

/// The members of a set, in ascending order.
#[inline]
pub(crate) fn members(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        if set == 0 {
            return None;
        }
        let lowest = set.trailing_zeros() as usize;
        set &= set - 1;
        Some(lowest)
    })
}

pub(crate) fn set_of(members: impl Iterator<Item = usize>) -> u64 {
    members.fold(0, |set, member| set | (1 << member))
}
