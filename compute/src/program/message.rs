use bytemuck::Pod;

/// A fixed number of `f64` values: one alone, or an array.
pub trait Message: Pod + PartialEq + Send + Sync + sealed::Sealed {
    /// How many values there are.
    const WIDTH: usize = size_of::<Self>() / size_of::<f64>();

    /// The message that has `value` everywhere.
    fn splat(value: f64) -> Self;

    /// The values.
    #[inline]
    fn values(&self) -> &[f64] {
        bytemuck::cast_slice(std::slice::from_ref(self))
    }

    /// The values, to change.
    #[inline]
    fn values_mut(&mut self) -> &mut [f64] {
        bytemuck::cast_slice_mut(std::slice::from_mut(self))
    }
}

impl Message for f64 {
    #[inline]
    fn splat(value: f64) -> Self {
        value
    }
}

impl<const N: usize> Message for [f64; N] {
    #[inline]
    fn splat(value: f64) -> Self {
        const { assert!(N > 0, "a message needs at least one value") };
        [value; N]
    }
}

mod sealed {
    pub trait Sealed {}
    impl Sealed for f64 {}
    impl<const N: usize> Sealed for [f64; N] {}
}

/// How two messages to one vertex become one, value by value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Combiner {
    /// Their sum.
    Sum,
    /// The smaller.
    Min,
    /// The larger.
    Max,
}

impl Combiner {
    /// What a vertex receives when nothing was sent to it.
    #[inline]
    pub fn identity<M: Message>(self) -> M {
        M::splat(match self {
            Self::Sum => 0.0,
            Self::Min => f64::INFINITY,
            Self::Max => f64::NEG_INFINITY,
        })
    }

    #[inline]
    pub(crate) fn combine<M: Message>(self, mut left: M, right: M) -> M {
        for (left, &right) in left.values_mut().iter_mut().zip(right.values()) {
            *left = match self {
                Self::Sum => *left + right,
                Self::Min if right < *left => right,
                Self::Max if right > *left => right,
                Self::Min | Self::Max => *left,
            };
        }
        left
    }
}
