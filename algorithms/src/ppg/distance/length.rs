//! Lengths in fixed point, as whole steps of [`pregion_graph::Decimals`].

use std::iter::Sum;
use std::ops::{Add, Sub};

/// Its arithmetic saturates: sums at [`Length::INFINITE`], and differences at zero.
///
/// Every `limit` in a search is exclusive: the least length that is too long.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Length(pub u64);

impl Length {
    pub const ZERO: Self = Self(0);
    /// Out of reach, or no limit.
    pub const INFINITE: Self = Self(u64::MAX);

    /// The limit that admits this length and no greater one.
    pub fn successor(self) -> Self {
        self + Self(1)
    }

    pub fn div_ceil(self, parts: usize) -> Self {
        if self == Self::INFINITE { self } else { Self(self.0.div_ceil(parts as u64)) }
    }

    /// The greatest common divisor.
    pub fn gcd(self, other: Self) -> Self {
        if other == Self::ZERO { self } else { other.gcd(Self(self.0 % other.0)) }
    }
}

impl Add for Length {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Sub for Length {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        if self == Self::INFINITE { self } else { Self(self.0.saturating_sub(other.0)) }
    }
}

impl Sum for Length {
    fn sum<I: Iterator<Item = Self>>(lengths: I) -> Self {
        lengths.fold(Self::ZERO, Add::add)
    }
}
