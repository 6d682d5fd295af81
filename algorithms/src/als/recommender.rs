use pregion_compute::Scores;

use super::rating_range::RatingRange;

// The columns of an ALS job's scores.
const MEAN: usize = 0;
const BIAS: usize = 1;
const FIRST_FACTOR: usize = 2;

/// Predicts ratings from the scores of an [`Als`](super::Als) job.
pub struct Recommender<'a> {
    scores: &'a Scores,
    range: RatingRange,
    overall_mean: f64,
}

impl<'a> Recommender<'a> {
    /// Predictions will be clamped to `range`.
    pub fn new(scores: &'a Scores, range: RatingRange) -> Self {
        // A vertex that knew of no mean has 0 for one.
        let means: Vec<_> = scores.column(MEAN).into_iter().filter(|&mean| mean != 0.0).collect();
        Self { scores, range, overall_mean: means.iter().sum::<f64>() / means.len().max(1) as f64 }
    }

    /// The rating that a user would give an item, each by vertex number. Where one is unknown, the
    /// mean and the other's bias are all there is to go on.
    pub fn predict(&self, user: Option<usize>, item: Option<usize>) -> f64 {
        self.range.clamp(match (user, item) {
            (Some(user), Some(item)) => self.liking(user, item),
            (Some(known), None) | (None, Some(known)) => self.baseline(known),
            (None, None) => self.overall_mean,
        })
    }

    /// The prediction before it is clamped, which orders even the items that reach the top rating.
    pub fn liking(&self, user: usize, item: usize) -> f64 {
        let user_factors = &self.scores.row(user)[FIRST_FACTOR..];
        let item_row = self.scores.row(item);
        let dot_product: f64 =
            user_factors.iter().zip(&item_row[FIRST_FACTOR..]).map(|(a, b)| a * b).sum();
        self.baseline(user) + item_row[BIAS] + dot_product
    }

    /// The mean rating plus one vertex's bias.
    fn baseline(&self, vertex: usize) -> f64 {
        let row = self.scores.row(vertex);
        let mean = if row[MEAN] == 0.0 { self.overall_mean } else { row[MEAN] };
        row[BIAS] + mean
    }
}
