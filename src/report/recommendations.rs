//! Each user's best unrated items, from the result of ALS.

use std::io::{self, Write};

use pregion_algorithms::{RatingRange, Recommender};
use pregion_graph::{Adjacency, Side};
use rayon::prelude::*;

use super::scores::ScoreTable;
use crate::output::csv::push_text;
use crate::ranking::best_items;

const USERS_IN_MEMORY: usize = 1024;

/// An item that a user has not rated, and is predicted to like.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Recommendation<'a> {
    /// The user's id, as the input had it.
    pub user: &'a str,
    /// The item's place in that user's list, from 1.
    pub position: usize,
    /// The item's id, as the input had it.
    pub item: &'a str,
    /// The rating that the user would give it. For implicit feedback it is the preference, which is
    /// about 1 for an item that is sure to be used and about 0 for one that is not.
    pub predicted_rating: f64,
}

/// What recommending needs besides the scores. The lists themselves are made on demand, since
/// together they can be far larger than the graph.
#[derive(Debug, Clone)]
pub(crate) struct RecommendationRequest {
    pub items_per_user: usize,
    /// For each user, the items that it has rated, whether in training or in a test.
    pub rated: Adjacency,
    pub range: RatingRange,
}

impl RecommendationRequest {
    pub(super) fn all<'a>(&self, table: &'a ScoreTable) -> Vec<Recommendation<'a>> {
        let model = Recommender::new(table.values(), self.range);
        let users = count_users(table);
        let for_user = |user| self.for_user(user, users, &model, table);
        (0..users).into_par_iter().flat_map_iter(for_user).map(|(_, row)| row).collect()
    }

    pub(super) fn write_csv(
        &self,
        out: &mut dyn Write,
        table: &ScoreTable,
        raw_ids: bool,
    ) -> io::Result<()> {
        let model = Recommender::new(table.values(), self.range);
        let users = count_users(table);
        let lines = |user| {
            let mut text = String::new();
            for (item, row) in self.for_user(user, users, &model, table) {
                push_text(&mut text, row.user, raw_ids);
                text += &format!(",{},", row.position);
                push_text(&mut text, row.item, raw_ids);
                text += &format!(",{}", row.predicted_rating);
                for (_, label) in table.labels(user).chain(table.labels(item)) {
                    text.push(',');
                    push_text(&mut text, label, false);
                }
                text.push('\n');
            }
            text
        };
        let is_implicit = Recommender::is_implicit(table.values());
        let prediction = if is_implicit { "preference" } else { "predicted_rating" };
        writeln!(out, "user,position,item,{prediction}{}", label_headings(table))?;
        for first in (0..users).step_by(USERS_IN_MEMORY) {
            let batch = first..users.min(first + USERS_IN_MEMORY);
            let texts: Vec<_> = batch.into_par_iter().map(lines).collect();
            out.write_all(texts.concat().as_bytes())?;
        }
        Ok(())
    }

    /// Each comes with its item's row in `table`.
    fn for_user<'a>(
        &self,
        user: usize,
        first_item: usize,
        model: &Recommender,
        table: &'a ScoreTable,
    ) -> Vec<(usize, Recommendation<'a>)> {
        let items = first_item..table.len();
        let unrated = best_items(model, user, items, self.rated.row(user), self.items_per_user);
        let recommend = |(position, item)| {
            let row = Recommendation {
                user: table.id(user),
                position,
                item: table.id(item),
                predicted_rating: model.predict(Some(user), Some(item)),
            };
            (item, row)
        };
        (1..).zip(unrated).map(recommend).collect()
    }
}

/// The headings of the user's labels and then the item's, each after a comma.
fn label_headings(table: &ScoreTable) -> String {
    let mut headings = String::new();
    for side in [Side::User, Side::Item] {
        for labels in table.placement.labels() {
            headings.push(',');
            push_text(&mut headings, &format!("{}_{}", side.name(), labels.name()), false);
        }
    }
    headings
}

/// Users are numbered before items.
fn count_users(table: &ScoreTable) -> usize {
    (0..table.len()).take_while(|&vertex| table.side(vertex) == Some(Side::User)).count()
}
