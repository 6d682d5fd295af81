//! Graphs of ratings: each edge goes from a user to an item, and its weight is the rating.

use pregion_dc_config::Duplicates;

use crate::adjacency::Adjacency;
use crate::edge::{Edge, Shape};
use crate::graph::Graph;
use crate::hashing::hashed_fraction;
use crate::ids::Ids;
use crate::side::Side;

impl Graph {
    /// A graph from rows of user, item and rating. It has at least `users` users and `items` items,
    /// and more if the rows name them. Each side's ids count from 0, and users come first.
    /// Several ratings of one item by one user are averaged.
    pub fn from_ratings(users: u32, items: u32, ratings: &[(u32, u32, f64)]) -> Self {
        let users =
            ratings.iter().fold(users, |count, (user, ..)| count.max(user.saturating_add(1)));
        let items =
            ratings.iter().fold(items, |count, (_, item, _)| count.max(item.saturating_add(1)));
        let mut ids = Ids::default();
        for (side, count) in [(Side::User, users), (Side::Item, items)] {
            for id in 0..count {
                ids.push_prefixed(side.prefix(), itoa::Buffer::new().format(id));
            }
        }
        let edges = ratings.iter().map(|&(user, item, rating)| Edge {
            source: user,
            target: users + item,
            weight: rating,
        });
        Self::from_chunks(
            ids,
            vec![edges.collect()],
            Shape::DIRECTED.with_duplicates(Duplicates::Mean),
        )
    }

    /// Takes out about this `share` of the ratings, and returns them as user, item and rating, by
    /// vertex number. A seeded hash of the two ids decides, so each rating is held out or kept
    /// whatever the others are.
    pub fn hold_out(&mut self, share: f64, seed: u64) -> Vec<(u32, u32, f64)> {
        let key = blake3::derive_key("pregion hold-out 1", &seed.to_le_bytes());
        let mut kept = Adjacency::new(self.incoming.is_weighted());
        let mut held = Vec::new();
        let mut pair = String::new();
        for item in 0..self.ids.len() {
            for (user, rating) in self.incoming.edges(item) {
                pair.clear();
                pair.extend([self.ids.get(user as usize), "\n", self.ids.get(item)]);
                if hashed_fraction(&key, &pair) < share {
                    held.push((user, item as u32, rating));
                } else {
                    kept.push(user, rating);
                }
            }
            kept.end_row();
        }
        self.incoming = kept;
        held
    }
}
