//! Lengths, in the whole steps of [`pregion_graph::Decimals`].

use std::iter::Sum;
use std::ops::{Add, Mul, Sub};

/// With a private graph, all edges together stay below this, so that a clique's distances can be summed.
pub(super) const MOST_STEPS: u64 = 1 << 59;

/// Sums stop at [`Length::FAR`], and differences at zero.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Length(pub u64);

impl Length {
    pub const ZERO: Self = Self(0);
    /// Out of reach, or no limit.
    pub const FAR: Self = Self(u64::MAX);

    /// The limit that just admits this length.
    pub fn next(self) -> Self {
        self + Self(1)
    }

    /// Rounded up.
    pub fn share(self, parts: usize) -> Self {
        if self == Self::FAR { self } else { Self(self.0.div_ceil(parts as u64)) }
    }

    pub fn common_divisor(self, other: Self) -> Self {
        if other == Self::ZERO { self } else { other.common_divisor(Self(self.0 % other.0)) }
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
        if self == Self::FAR { self } else { Self(self.0.saturating_sub(other.0)) }
    }
}

impl Mul<usize> for Length {
    type Output = Self;

    fn mul(self, times: usize) -> Self {
        Self(self.0.saturating_mul(times as u64))
    }
}

impl Sum for Length {
    fn sum<I: Iterator<Item = Self>>(lengths: I) -> Self {
        lengths.fold(Self::ZERO, Add::add)
    }
}

/// A vertex, and the length of some path to it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Reach {
    pub length: Length,
    pub vertex: u32,
}

/// A [`Reach`] without its padding.
pub(super) type PackedReach = [u32; 3];

impl Reach {
    pub fn at(vertex: u32) -> Self {
        Self { length: Length::ZERO, vertex }
    }

    #[inline]
    pub fn further(self, length: Length) -> Self {
        Self { length: self.length + length, ..self }
    }

    #[inline]
    pub fn packed(self) -> PackedReach {
        [self.vertex, self.length.0 as u32, (self.length.0 >> 32) as u32]
    }

    #[inline]
    pub fn unpacked([vertex, low, high]: PackedReach) -> Self {
        Self { vertex, length: Length(u64::from(high) << 32 | u64::from(low)) }
    }
}

pub(super) fn nearer(a: Option<Reach>, b: Option<Reach>) -> Option<Reach> {
    a.into_iter().chain(b).min()
}
