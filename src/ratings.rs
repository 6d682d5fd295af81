//! Scores a model of ratings, or of implicit feedback, on rows that it was not trained on.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::{Path, PathBuf};

use pregion_algorithms::{RatingRange, Recommender};
use pregion_engine::{Error, Input, Scores};
use pregion_graph::{Adjacency, Duplicates, Graph, Ids};
use serde::Serialize;

use crate::error::refused;
use crate::input::{GraphFile, serialize_path};
use crate::ranking::{RankingAccuracy, RankingTest, TestVertex};

const DEFAULT_HOLDOUT: f64 = 0.1;
const HOLDOUT_RANGE: Range<f64> = 0.0..1.0;
/// Preferences are not clamped.
const UNBOUNDED: RatingRange = RatingRange { low: f64::NEG_INFINITY, high: f64::INFINITY };

/// How a run of ALS is scored, and whether it recommends items.
#[derive(Debug, Clone, clap::Args, Serialize)]
#[command(next_help_heading = "Ratings")]
#[non_exhaustive]
pub struct RatingOptions {
    /// Ratings to score the model on, in the form of the graph file
    #[arg(long, value_name = "FILE", conflicts_with = "holdout")]
    #[serde(serialize_with = "serialize_path")]
    pub test: Option<PathBuf>,
    /// Without --test, the share of ratings to keep out of training and score on; 0 for none
    #[arg(long, value_name = "SHARE", default_value_t = DEFAULT_HOLDOUT, value_parser = parse_holdout)]
    pub holdout: f64,
    /// Write each user's N best unrated items to recommendations.csv
    #[arg(long, value_name = "N", requires = "out")]
    pub recommend: Option<NonZeroUsize>,
}

impl Default for RatingOptions {
    fn default() -> Self {
        Self { test: None, holdout: DEFAULT_HOLDOUT, recommend: None }
    }
}

fn parse_holdout(text: &str) -> Result<f64, &'static str> {
    let share = text.parse().ok().filter(|share| HOLDOUT_RANGE.contains(share));
    share.ok_or("expected at least 0 and below 1")
}

/// Refuses a graph that ALS could learn nothing from, or would misread. Only a run on one machine
/// may ask: on a cluster, a refusal would tell other regions about protected ratings.
pub(crate) fn check_feedback(graph: &Graph, input: Input) -> Result<(), Error> {
    let RatingRange { low, high } = range_of(graph);
    match input {
        Input::Ratings if low == high => Err(refused(format!(
            "every rating is {low}, so there is nothing to predict; if a row says only that a user \
             used an item, give --implicit"
        ))),
        Input::Interactions if low < 0.0 => Err(refused(format!("the count {low} is negative"))),
        Input::Interactions if graph.duplicates() == Duplicates::Keep => Err(refused(
            "--implicit needs one count for each pair of a user and an item, so repeated rows \
             cannot be kept apart",
        )),
        Input::Interactions if high == 0.0 => Err(refused("every count is 0")),
        _ => Ok(()),
    }
}

/// A rating or a count to score on.
struct TestRating {
    user: TestVertex,
    item: TestVertex,
    rating: f64,
}

/// The ratings that a model is scored on.
pub(crate) struct TestSet {
    ratings: Vec<TestRating>,
    /// How many of them have a user or an item with no rating to train on.
    pub cold_rows: usize,
    /// What predictions are clamped to, unless the settings have a range: the training ratings'.
    pub default_range: RatingRange,
    /// Only implicit feedback is scored by its rankings.
    ranking: Option<RankingTest>,
}

impl TestSet {
    /// Reads the test file as `graph_file` is read, or takes the held-out ratings out of `graph`.
    pub fn new(
        options: &RatingOptions,
        graph: &mut Graph,
        input: Input,
        graph_file: Option<&GraphFile>,
        seed: u64,
    ) -> Result<Self, Error> {
        let tests = match &options.test {
            Some(path) => {
                let format = graph_file.cloned().unwrap_or_else(|| GraphFile::new(path));
                read_tests(path, &format, input, graph.ids())?
            }
            None => hold_out(graph, options.holdout, seed)?,
        };
        let mut is_trained = vec![false; graph.ids().len()];
        for (user, item, _) in ratings(graph) {
            is_trained[user] = true;
            is_trained[item] = true;
        }
        if graph.edge_count() == 0 {
            return Err(refused("no rating is left to train on; lower --holdout"));
        }
        let is_cold = |vertex: TestVertex| vertex.known().is_none_or(|vertex| !is_trained[vertex]);
        let cold_rows =
            tests.iter().filter(|test| is_cold(test.user) || is_cold(test.item)).count();
        let ranking = (input == Input::Interactions).then(|| {
            let used = tests.iter().filter(|test| test.rating > 0.0);
            RankingTest::new(used.map(|test| (test.user, test.item)), graph)
        });
        let default_range = if ranking.is_some() { UNBOUNDED } else { range_of(graph) };
        Ok(Self { ratings: tests, cold_rows, default_range, ranking })
    }

    pub fn rows(&self) -> usize {
        self.ratings.len()
    }

    pub fn scores_rankings(&self) -> bool {
        self.ranking.is_some()
    }

    /// How many users' rankings are scored.
    pub fn ranked_users(&self) -> usize {
        self.ranking.as_ref().map_or(0, RankingTest::users)
    }

    /// `None` for explicit ratings, or if there is nothing to test on.
    pub fn ranking_accuracy(&self, scores: &Scores) -> Option<RankingAccuracy> {
        self.ranking.as_ref()?.measure(&Recommender::new(scores, UNBOUNDED))
    }

    /// For each user, every item that it has rated: in `training`, or in this set.
    pub fn rated_items(&self, training: &Graph) -> Adjacency {
        let pair = |test: &TestRating| Some((test.user.known()?, test.item.known()? as u32));
        let mut tested = Vec::from_iter(self.ratings.iter().filter_map(pair));
        tested.sort_unstable();
        let mut tested = tested.into_iter().peekable();
        let trained = training.incoming().transposed(training.ids().len());
        let mut rated = Adjacency::new(false);
        for user in 0..trained.row_count() {
            trained.row(user).iter().for_each(|&item| rated.push(item, 1.0));
            while let Some((_, item)) = tested.next_if(|&(rater, _)| rater == user) {
                rated.push(item, 1.0);
            }
            rated.end_row();
        }
        rated
    }

    /// The error of predictions that are clamped to `range`, or else to the training ratings'.
    /// `None` for implicit feedback, or if there is nothing to test on.
    pub fn rmse(&self, scores: &Scores, range: Option<RatingRange>) -> Option<f64> {
        if self.ratings.is_empty() || self.scores_rankings() {
            return None;
        }
        let model = Recommender::new(scores, range.unwrap_or(self.default_range));
        let error =
            |test: &TestRating| model.predict(test.user.known(), test.item.known()) - test.rating;
        let squares: f64 = self.ratings.iter().map(|test| error(test).powi(2)).sum();
        Some((squares / self.ratings.len() as f64).sqrt())
    }
}

fn read_tests(
    path: &Path,
    format: &GraphFile,
    input: Input,
    ids: &Ids,
) -> Result<Vec<TestRating>, Error> {
    let mut options = format.read_options(input)?;
    // Every rating is scored, even one that repeats another or names a vertex that is not listed.
    // A ranking finds an item only once, so repeated uses are merged.
    options.vertices = None;
    if input == Input::Ratings {
        options.shape = options.shape.with_duplicates(Duplicates::Keep);
    }
    options.as_listed = false;
    let tests = Graph::read(path, &options)?;
    let find =
        |(own_number, id)| ids.find(id).map_or(TestVertex::Unknown(own_number), TestVertex::Known);
    let numbers: Vec<_> = tests.ids().iter().enumerate().map(find).collect();
    let renumber = |(user, item, rating): (usize, usize, f64)| TestRating {
        user: numbers[user],
        item: numbers[item],
        rating,
    };
    Ok(ratings(&tests).map(renumber).collect())
}

fn hold_out(graph: &mut Graph, share: f64, seed: u64) -> Result<Vec<TestRating>, Error> {
    if !HOLDOUT_RANGE.contains(&share) {
        return Err(refused("--holdout must be at least 0 and below 1"));
    }
    let test = |(user, item, rating)| TestRating {
        user: TestVertex::Known(user as usize),
        item: TestVertex::Known(item as usize),
        rating,
    };
    Ok(graph.hold_out(share, seed).into_iter().map(test).collect())
}

/// The lowest and the highest rating.
fn range_of(graph: &Graph) -> RatingRange {
    let empty = RatingRange { low: f64::INFINITY, high: f64::NEG_INFINITY };
    ratings(graph).fold(empty, |range, (.., rating)| RatingRange {
        low: range.low.min(rating),
        high: range.high.max(rating),
    })
}

/// Each user, item and rating.
fn ratings(graph: &Graph) -> impl Iterator<Item = (usize, usize, f64)> {
    let of_item = |item| {
        graph.incoming().edges(item).map(move |(user, rating)| (user as usize, item, rating))
    };
    (0..graph.ids().len()).flat_map(of_item)
}
