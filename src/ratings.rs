//! Scores a model of ratings on ratings that it was not trained on.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::{Path, PathBuf};

use pregion_algorithms::{RatingRange, Recommender};
use pregion_engine::{Error, Input, Scores};
use pregion_graph::{Graph, Ids};
use serde::Serialize;

use crate::error::refused;
use crate::input::{GraphFile, serialize_path};

const DEFAULT_HOLDOUT: f64 = 0.1;
const HOLDOUT_RANGE: Range<f64> = 0.0..1.0;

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

/// A rating to score on. Its user or item is `None` if the graph does not have that vertex.
struct TestRating {
    user: Option<usize>,
    item: Option<usize>,
    rating: f64,
}

/// The ratings that a model is scored on.
pub(crate) struct TestSet {
    ratings: Vec<TestRating>,
    /// How many of them have a user or an item with no rating to train on.
    pub cold_rows: usize,
    /// The lowest and the highest training rating.
    pub training_range: RatingRange,
}

impl TestSet {
    /// Reads the test file as `graph_file` is read, or takes the held-out ratings out of `graph`.
    pub fn new(
        options: &RatingOptions,
        graph: &mut Graph,
        graph_file: Option<&GraphFile>,
        seed: u64,
    ) -> Result<Self, Error> {
        let tests = match &options.test {
            Some(path) => {
                let format = graph_file.cloned().unwrap_or_else(|| GraphFile::new(path));
                read_tests(path, &format, graph.ids())?
            }
            None => hold_out(graph, options.holdout, seed)?,
        };
        let mut is_trained = vec![false; graph.ids().len()];
        let mut range = RatingRange { low: f64::INFINITY, high: f64::NEG_INFINITY };
        for (user, item, rating) in ratings(graph) {
            is_trained[user] = true;
            is_trained[item] = true;
            range = RatingRange { low: range.low.min(rating), high: range.high.max(rating) };
        }
        if range.low > range.high {
            return Err(refused("no rating is left to train on; lower --holdout"));
        }
        let is_cold = |vertex: Option<usize>| vertex.is_none_or(|vertex| !is_trained[vertex]);
        let cold_rows =
            tests.iter().filter(|test| is_cold(test.user) || is_cold(test.item)).count();
        Ok(Self { ratings: tests, cold_rows, training_range: range })
    }

    pub fn rows(&self) -> usize {
        self.ratings.len()
    }

    /// The error of predictions that are clamped to `range`, or else to the training ratings'.
    /// `None` if there is nothing to test on.
    pub fn rmse(&self, scores: &Scores, range: Option<RatingRange>) -> Option<f64> {
        if self.ratings.is_empty() {
            return None;
        }
        let model = Recommender::new(scores, range.unwrap_or(self.training_range));
        let error = |test: &TestRating| model.predict(test.user, test.item) - test.rating;
        let squares: f64 = self.ratings.iter().map(|test| error(test).powi(2)).sum();
        Some((squares / self.ratings.len() as f64).sqrt())
    }
}

fn read_tests(path: &Path, format: &GraphFile, ids: &Ids) -> Result<Vec<TestRating>, Error> {
    let mut options = format.read_options(Input::Ratings)?;
    // Every row is scored, even one that repeats another or names a vertex that is not listed.
    options.vertices = None;
    options.shape.duplicates = Some(pregion_graph::Duplicates::Keep);
    options.as_listed = false;
    let tests = Graph::read(path, &options)?;
    let numbers: Vec<_> = tests.ids().iter().map(|id| ids.find(id)).collect();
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
        user: Some(user as usize),
        item: Some(item as usize),
        rating,
    };
    Ok(graph.hold_out(share, seed).into_iter().map(test).collect())
}

/// Each user, item and rating.
fn ratings(graph: &Graph) -> impl Iterator<Item = (usize, usize, f64)> {
    let of_item = |item| {
        graph.incoming().edges(item).map(move |(user, rating)| (user as usize, item, rating))
    };
    (0..graph.ids().len()).flat_map(of_item)
}
