//! Ranks items for a user, and measures how many test items such rankings find.
//!
//! The measures are those of `ranking_metrics_at_k` in the `implicit` package.

use std::collections::BTreeMap;
use std::ops::Range;

use pregion_algorithms::Recommender;
use pregion_graph::{Adjacency, Graph, Side};
use rayon::prelude::*;

use crate::accuracy;

/// How many items of each ranking count.
const CUTOFF: usize = 10;
/// Each user's ranking takes a pass over all items, which for all users of a large graph would take
/// far longer than training does.
const MAX_USERS: usize = 20_000;

/// The `count` of `items` that `user` likes best, apart from the `excluded`. There are none for a
/// user of whom the model knows nothing.
pub(crate) fn best_items(
    model: &Recommender,
    user: usize,
    items: Range<usize>,
    excluded: &[u32],
    count: usize,
) -> Vec<usize> {
    if !model.can_rank_for(user) {
        return Vec::new();
    }
    let mut likings = Vec::from_iter(items.clone().map(|item| model.liking(user, item)));
    for &item in excluded {
        likings[item as usize - items.start] = f64::NEG_INFINITY;
    }
    let best = accuracy::top(&likings, count).into_iter();
    best.filter(|&at| likings[at].is_finite()).map(|at| items.start + at).collect()
}

/// How well each user's best ten items match its test items.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct RankingAccuracy {
    /// NDCG@10: the mean over users of the normalised discounted cumulative gain.
    pub ndcg: f64,
    /// Precision@10: the test items found, as a share of as many as could have been.
    pub precision: f64,
}

/// A vertex of a test row.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum TestVertex {
    /// By its number in the graph.
    Known(usize),
    /// The graph lacks it. The number tells it from others of its kind.
    Unknown(usize),
}

impl TestVertex {
    pub fn known(self) -> Option<usize> {
        match self {
            Self::Known(vertex) => Some(vertex),
            Self::Unknown(_) => None,
        }
    }
}

/// The users whose rankings are scored.
pub(crate) struct RankingTest {
    /// Each with its test items, in order.
    users: Vec<(TestVertex, Vec<TestVertex>)>,
    items: Range<usize>,
    /// For each user, the items that it was trained on, which its ranking leaves out.
    trained_on: Adjacency,
}

impl RankingTest {
    /// `pairs` are the test rows' users and items.
    pub fn new(pairs: impl Iterator<Item = (TestVertex, TestVertex)>, training: &Graph) -> Self {
        let mut by_user = BTreeMap::<_, Vec<_>>::new();
        pairs.for_each(|(user, item)| by_user.entry(user).or_default().push(item));
        for items in by_user.values_mut() {
            items.sort_unstable();
            items.dedup();
        }
        let stride = by_user.len().div_ceil(MAX_USERS).max(1);
        let ids = training.ids();
        let is_user = |id: &&str| matches!(Side::of(id), Some((Side::User, _)));
        Self {
            users: by_user.into_iter().step_by(stride).collect(),
            items: ids.iter().take_while(is_user).count()..ids.len(),
            trained_on: training.incoming().transposed(ids.len()),
        }
    }

    pub fn users(&self) -> usize {
        self.users.len()
    }

    /// `None` if there is no user to score.
    pub fn measure(&self, model: &Recommender) -> Option<RankingAccuracy> {
        let rank =
            |user| best_items(model, user, self.items.clone(), self.trained_on.row(user), CUTOFF);
        let rankings: Vec<_> =
            self.users.par_iter().map(|(user, _)| user.known().map_or(Vec::new(), rank)).collect();

        let discount = |position: usize| 1.0 / (position as f64 + 2.0).log2();
        let mut ndcg_sum = 0.0;
        let mut hits = 0;
        let mut possible_hits = 0;
        for ((_, wanted), ranking) in self.users.iter().zip(rankings) {
            let is_hit =
                |&at: &usize| wanted.binary_search(&TestVertex::Known(ranking[at])).is_ok();
            let found = Vec::from_iter((0..ranking.len()).filter(is_hit));
            let ideal = 0..wanted.len().min(CUTOFF);
            hits += found.len();
            possible_hits += ideal.len();
            let gain: f64 = found.into_iter().map(discount).sum();
            ndcg_sum += gain / ideal.map(discount).sum::<f64>();
        }
        (possible_hits > 0).then(|| RankingAccuracy {
            ndcg: ndcg_sum / self.users.len() as f64,
            precision: hits as f64 / possible_hits as f64,
        })
    }
}
