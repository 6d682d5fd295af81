use super::length::Length;

/// A path, known only by its length and the vertex at its far end. The shorter is the less.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PathTo {
    pub length: Length,
    pub vertex: u32,
}

/// A [`PathTo`] in 12 bytes instead of 16: the vertex, and the low and high halves of the length.
pub(crate) type PackedPath = [u32; 3];

impl PathTo {
    /// The empty path from a vertex to itself.
    pub fn itself(vertex: u32) -> Self {
        Self { length: Length::ZERO, vertex }
    }

    /// The path to the same vertex from `length` further back.
    #[inline]
    pub fn extended(self, length: Length) -> Self {
        Self { length: self.length + length, ..self }
    }

    #[inline]
    pub fn pack(self) -> PackedPath {
        [self.vertex, self.length.0 as u32, (self.length.0 >> 32) as u32]
    }

    #[inline]
    pub fn unpack([vertex, low, high]: PackedPath) -> Self {
        Self { vertex, length: Length(u64::from(high) << 32 | u64::from(low)) }
    }
}

/// The shorter of two paths, either of which may be missing.
pub(crate) fn shorter(a: Option<PathTo>, b: Option<PathTo>) -> Option<PathTo> {
    a.into_iter().chain(b).min()
}
