use pregion_compute::Scores;

use super::implicit::COUNT_COLUMN;
use super::rating_range::RatingRange;

// The columns of the scores for explicit ratings. Those for implicit feedback have only one before
// their factors.
const MEAN: usize = 0;
const BIAS: usize = 1;

/// Predicts ratings from the scores of an [`Als`](super::Als) job. For implicit feedback it
/// predicts preferences, which have no mean and no bias.
pub struct Recommender<'a> {
    scores: &'a Scores,
    range: RatingRange,
    /// `None` for implicit feedback.
    overall_mean: Option<f64>,
}

impl<'a> Recommender<'a> {
    /// Predictions will be clamped to `range`.
    pub fn new(scores: &'a Scores, range: RatingRange) -> Self {
        let overall_mean = (!Self::is_implicit(scores)).then(|| {
            // A vertex that knew of no mean has 0 for one.
            let means = Vec::from_iter(scores.column(MEAN).into_iter().filter(|&mean| mean != 0.0));
            means.iter().sum::<f64>() / means.len().max(1) as f64
        });
        Self { scores, range, overall_mean }
    }

    /// Whether these are the scores of a model of implicit feedback.
    #[doc(hidden)]
    pub fn is_implicit(scores: &Scores) -> bool {
        scores.columns().first().is_some_and(|column| column.name == COUNT_COLUMN)
    }

    /// The rating that a user would give an item, each by vertex number. Where one is unknown, the
    /// mean and the other's bias are all there is to go on.
    pub fn predict(&self, user: Option<usize>, item: Option<usize>) -> f64 {
        self.range.clamp(match (user, item) {
            (Some(user), Some(item)) => self.liking(user, item),
            (Some(known), None) | (None, Some(known)) => self.baseline(known),
            (None, None) => self.overall_mean.unwrap_or(0.0),
        })
    }

    /// The prediction before it is clamped, which orders even the items that reach the top rating.
    pub fn liking(&self, user: usize, item: usize) -> f64 {
        let dot_product: f64 =
            self.factors(user).iter().zip(self.factors(item)).map(|(a, b)| a * b).sum();
        match self.overall_mean {
            Some(_) => self.baseline(user) + self.scores.row(item)[BIAS] + dot_product,
            None => dot_product,
        }
    }

    /// Whether the model can tell items apart for this user. Without biases, that takes factors.
    #[doc(hidden)]
    pub fn can_rank_for(&self, user: usize) -> bool {
        self.overall_mean.is_some() || self.factors(user).iter().any(|&factor| factor != 0.0)
    }

    fn factors(&self, vertex: usize) -> &[f64] {
        let first_factor = if self.overall_mean.is_some() { 2 } else { 1 };
        &self.scores.row(vertex)[first_factor..]
    }

    /// The mean rating plus one vertex's bias.
    fn baseline(&self, vertex: usize) -> f64 {
        let Some(overall_mean) = self.overall_mean else { return 0.0 };
        let row = self.scores.row(vertex);
        let mean = if row[MEAN] == 0.0 { overall_mean } else { row[MEAN] };
        row[BIAS] + mean
    }
}
