//! Graphs of ratings: each edge goes from a user to an item, and its weight is the rating.

use crate::build::Edge;
use crate::{Adjacency, Graph, Ids, Shape};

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
        if self == Self::User { "user:" } else { "item:" }
    }
}

impl Graph {
    /// A graph of so many users and items, or as many more as the rows of user, item and rating
    /// call for. Each side's ids count from 0, and users come first.
    pub fn from_ratings(users: u32, items: u32, ratings: &[(u32, u32, f64)]) -> Self {
        let users = ratings.iter().map(|row| row.0.saturating_add(1)).fold(users, u32::max);
        let items = ratings.iter().map(|row| row.1.saturating_add(1)).fold(items, u32::max);
        let mut ids = Ids::default();
        for (side, count) in [(Side::User, users), (Side::Item, items)] {
            (0..count)
                .for_each(|id| ids.push_prefixed(side.prefix(), itoa::Buffer::new().format(id)));
        }
        let edges = ratings.iter().map(|&(source, item, weight)| Edge {
            source,
            target: users + item,
            weight,
        });
        Self::from_parts(ids, vec![edges.collect()], Shape::DIRECTED)
    }

    /// Takes out about this `share` of the ratings, and returns them as user, item and rating, by
    /// vertex number. A seeded hash of the two ids decides, so no rating's fate depends on another.
    pub fn hold_out(&mut self, share: f64, seed: u64) -> Vec<(u32, u32, f64)> {
        let key = blake3::derive_key("pregion hold-out 1", &seed.to_le_bytes());
        let (mut kept, mut held) = (Adjacency::new(self.incoming.is_weighted()), Vec::new());
        let mut pair = String::new();
        for item in 0..self.ids.len() {
            for (user, rating) in self.incoming.edges(item) {
                pair.clear();
                pair.extend([self.ids.get(user as usize), "\n", self.ids.get(item)]);
                match crate::placement::hashed_fraction(&key, &pair) < share {
                    true => held.push((user, item as u32, rating)),
                    false => kept.push(user, rating),
                }
            }
            kept.end_row();
        }
        self.incoming = kept;
        held
    }
}
