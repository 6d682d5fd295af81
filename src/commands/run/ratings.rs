//! What a run on ratings adds: a test set, its error, and recommendations.

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;

use pregion_algorithms::{RatingRange, Recommender};
use pregion_engine::Scores;
use pregion_graph::{Adjacency, Graph, Ids, Side};
use rayon::prelude::*;
use serde::Serialize;

use crate::accuracy;
use crate::commands::input::{Input, lossy_path};
use crate::failure::Failure;
use crate::output::scores::push_text;

const USUAL_HOLDOUT: f64 = 0.1;
const USERS_IN_MEMORY: usize = 1024;

#[derive(Clone, clap::Args, Serialize)]
#[command(next_help_heading = "Ratings")]
pub(crate) struct RatingOptions {
    /// Ratings to score the model on, in the form of the graph file
    #[arg(long, value_name = "FILE", conflicts_with = "holdout")]
    #[serde(serialize_with = "lossy_path")]
    test: Option<PathBuf>,
    /// Without --test, the share of ratings to keep out of training and score on; 0 for none
    #[arg(long, value_name = "SHARE", default_value_t = USUAL_HOLDOUT, value_parser = share)]
    holdout: f64,
    /// Write each user's N best unrated items to recommendations.csv
    #[arg(long, value_name = "N", requires = "out")]
    recommend: Option<NonZeroUsize>,
    /// The algorithm's own setting.
    #[arg(skip)]
    #[serde(skip)]
    pub range: Option<RatingRange>,
}

impl Default for RatingOptions {
    fn default() -> Self {
        Self { test: None, holdout: USUAL_HOLDOUT, recommend: None, range: None }
    }
}

fn share(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|share| (0.0..1.0).contains(share))
        .ok_or("expected at least 0 and below 1")
}

/// The ratings to score on, and what else is needed once the graph has gone to the workers.
pub(crate) struct Evaluation {
    /// A user or an item is `None` if the graph does not have it.
    tests: Vec<(Option<usize>, Option<usize>, f64)>,
    /// How many of them have a user or an item with no rating to train on.
    pub cold_rows: usize,
    range: RatingRange,
    /// How many items to recommend, and each user's rated ones.
    wanted: Option<(usize, Adjacency)>,
}

impl RatingOptions {
    /// Reads the test file, or takes the held-out ratings out of `graph`.
    pub fn prepare(
        &self,
        graph: &mut Graph,
        input: &Input,
        seed: u64,
    ) -> Result<Evaluation, Failure> {
        let tests =
            match &self.test {
                Some(path) => {
                    let mut options = input.read_options(pregion_engine::Input::Ratings)?;
                    (options.vertices, options.shape.keep_duplicates) = (None, true);
                    let tests = Graph::read(path, &options)?;
                    let find = |vertex| graph.ids().find(tests.ids().get(vertex));
                    let found: Vec<_> = (0..tests.ids().len()).map(find).collect();
                    ratings(&tests)
                        .map(|(user, item, rating)| (found[user], found[item], rating))
                        .collect()
                }
                None => {
                    let held = graph.hold_out(self.holdout, seed).into_iter();
                    Vec::from_iter(held.map(|(user, item, rating)| {
                        (Some(user as usize), Some(item as usize), rating)
                    }))
                }
            };
        let mut is_trained = vec![false; graph.ids().len()];
        let mut seen = RatingRange { low: f64::INFINITY, high: f64::NEG_INFINITY };
        for (user, item, rating) in ratings(graph) {
            (is_trained[user], is_trained[item]) = (true, true);
            seen = RatingRange { low: seen.low.min(rating), high: seen.high.max(rating) };
        }
        if seen.low > seen.high {
            return Err(Failure::BadInput(
                "no rating is left to train on; lower --holdout".to_owned(),
            ));
        }
        let is_cold = |vertex: Option<usize>| vertex.is_none_or(|vertex| !is_trained[vertex]);
        Ok(Evaluation {
            cold_rows: tests.iter().filter(|test| is_cold(test.0) || is_cold(test.1)).count(),
            tests,
            range: self.range.unwrap_or(seen),
            wanted: self
                .recommend
                .map(|count| (count.get(), graph.incoming().transposed(is_trained.len()))),
        })
    }
}

fn ratings(graph: &Graph) -> impl Iterator<Item = (usize, usize, f64)> {
    let of = |item| {
        graph.incoming().edges(item).map(move |(user, rating)| (user as usize, item, rating))
    };
    (0..graph.ids().len()).flat_map(of)
}

impl Evaluation {
    pub fn test_rows(&self) -> usize {
        self.tests.len()
    }

    /// `None` if there is nothing to test on.
    pub fn rmse(&self, scores: &Scores) -> Option<f64> {
        self.rmse_within(scores, None)
    }

    /// With predictions clamped to another `range`, if one is given.
    pub fn rmse_within(&self, scores: &Scores, range: Option<RatingRange>) -> Option<f64> {
        let model = Recommender::new(scores, range.unwrap_or(self.range));
        let squares = self
            .tests
            .iter()
            .map(|&(user, item, rating)| (model.predict(user, item) - rating).powi(2));
        (!self.tests.is_empty()).then(|| (squares.sum::<f64>() / self.tests.len() as f64).sqrt())
    }

    pub fn wants_recommendations(&self) -> bool {
        self.wanted.is_some()
    }

    pub fn write_recommendations(
        &self,
        out: &mut dyn Write,
        ids: &Ids,
        scores: &Scores,
        raw_ids: bool,
    ) -> io::Result<()> {
        let Some((count, rated)) = &self.wanted else { return Ok(()) };
        let model = Recommender::new(scores, self.range);
        let users =
            ids.iter().take_while(|id| matches!(Side::of(id), Some((Side::User, _)))).count();
        let plain_id = |vertex| Side::of(ids.get(vertex)).map_or("", |(_, id)| id);
        let rows = |user: usize| {
            let mut likings: Vec<_> =
                (users..ids.len()).map(|item| model.liking(user, item)).collect();
            rated
                .row(user)
                .iter()
                .for_each(|&item| likings[item as usize - users] = f64::NEG_INFINITY);
            let best = accuracy::top(&likings, *count)
                .into_iter()
                .filter(|&item| likings[item].is_finite());
            let mut text = String::new();
            for (position, item) in (1..).zip(best) {
                push_text(&mut text, plain_id(user), raw_ids);
                text += &format!(",{position},");
                push_text(&mut text, plain_id(users + item), raw_ids);
                text += &format!(",{}\n", model.predict(Some(user), Some(users + item)));
            }
            text
        };
        writeln!(out, "user,position,item,predicted_rating")?;
        for first in (0..users).step_by(USERS_IN_MEMORY) {
            let texts: Vec<_> =
                (first..users.min(first + USERS_IN_MEMORY)).into_par_iter().map(rows).collect();
            out.write_all(texts.concat().as_bytes())?;
        }
        Ok(())
    }
}
