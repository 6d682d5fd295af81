//! The kinds of index. Both folders store a scheme's number, so the numbers must not change.

/// The kind of query that an index answers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// The nearest vertices with a keyword.
    Nearest = 0,
    /// Whether one vertex reaches another.
    Reach = 1,
    /// Where a small pattern occurs.
    Match = 2,
}

impl Scheme {
    pub(crate) const ALL: [Self; 3] = [Self::Nearest, Self::Reach, Self::Match];
}

/// A query was put to an index of another scheme. Both the client and the server check for it.
#[derive(Debug, thiserror::Error)]
#[error("the index is for another kind of query")]
pub(crate) struct WrongScheme;
