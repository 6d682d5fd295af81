//! The two sides of a bipartite graph of users and items.

/// Whether a vertex rates or is rated. Its id starts with `user:` or `item:` accordingly.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Side {
    /// It rates.
    User,
    /// It is rated.
    Item,
}

impl Side {
    /// A vertex's side, and its id as the input had it.
    pub fn of(id: &str) -> Option<(Self, &str)> {
        Self::of_bytes(id.as_bytes()).map(|(side, _)| (side, &id[side.prefix().len()..]))
    }

    /// `user` or `item`.
    pub fn name(self) -> &'static str {
        self.prefix().trim_end_matches(':')
    }

    pub(crate) fn of_bytes(id: &[u8]) -> Option<(Self, &[u8])> {
        [Self::User, Self::Item]
            .into_iter()
            .find_map(|side| Some((side, id.strip_prefix(side.prefix().as_bytes())?)))
    }

    pub(crate) fn prefix(self) -> &'static str {
        match self {
            Self::User => "user:",
            Self::Item => "item:",
        }
    }
}
