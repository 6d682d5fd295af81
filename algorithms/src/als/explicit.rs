//! ALS on explicit ratings, with biases:
//! rating ≈ mean + user's bias + item's bias + user's factors · item's factors.

use pregion_compute::{
    Aggregator, Column, Direction, Nominal, Schedule, Step, Vertex, VertexProgram, Vote,
};
use serde::{Deserialize, Serialize};

use super::least_squares::{TargetTotals, with_solver};
use super::rating_range::RatingRange;
use super::start::{USERS_FIT, first_factors, sending_phase};

/// What the PGPregel paper's baselines assume of ratings if no range is given.
const USUAL_RANGE: RatingRange = RatingRange { low: 0.5, high: 5.0 };

/// Explicit ALS for a `rank` below `N`.
pub(super) struct ExplicitProgram<const N: usize> {
    pub iterations: u32,
    pub rank: usize,
    pub lambda: f64,
    pub rating_range: Option<RatingRange>,
}

/// One user's or item's part of the model.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Model<const N: usize> {
    sends_in_phase: usize,
    /// The mean rating, as far as this vertex knows it.
    mean: f64,
    /// The bias, and then the factors.
    #[serde(with = "serde_big_array::BigArray")]
    weights: [f64; N],
    /// The ratings that it was last fitted to.
    ratings: RatingTotals,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct RatingTotals {
    sum: f64,
    count: f64,
}

impl RatingTotals {
    #[inline]
    fn add(&mut self, rating: f64) {
        self.sum += rating;
        self.count += 1.0;
    }
}

impl Aggregator for RatingTotals {
    fn merge(&mut self, other: Self) {
        self.sum += other.sum;
        self.count += other.count;
    }
}

impl<const N: usize> ExplicitProgram<N> {
    #[inline]
    fn clamped(&self, rating: f64) -> f64 {
        self.rating_range.map_or(rating, |range| range.clamp(rating))
    }

    fn mean_of_own_ratings(&self, vertex: Vertex) -> f64 {
        let mut ratings = RatingTotals::default();
        vertex.for_each_message(|_, rating| ratings.add(self.clamped(rating)));
        ratings.sum / ratings.count.max(1.0)
    }
}

impl<const N: usize> VertexProgram for ExplicitProgram<N> {
    type State = Model<N>;
    /// The mean plus the sender's bias, and then its factors.
    type Message = [f64; N];
    type Totals = RatingTotals;
    const READS_EACH_MESSAGE: bool = true;

    fn schedule(&self) -> Schedule {
        // Edges go from users to items, so items send against them.
        Schedule::new(self.iterations, [Direction::In, Direction::Out])
    }

    fn message_width(&self) -> usize {
        1 + self.rank
    }

    fn init(&self, vertex: Vertex) -> Model<N> {
        let mut weights = [0.0; N];
        first_factors(vertex, &mut weights[1..=self.rank]);
        let sends_in_phase = sending_phase(vertex);
        Model { sends_in_phase, mean: 0.0, weights, ratings: RatingTotals::default() }
    }

    fn send(&self, model: &Model<N>, _: Vertex, step: Step) -> Option<[f64; N]> {
        let mut message = model.weights;
        message[0] += model.mean;
        (step.phase == model.sends_in_phase).then_some(message)
    }

    /// The combiner sums each rating's residual: what the mean and the sender's bias leave of it.
    #[inline]
    fn along(&self, message: [f64; N], rating: f64) -> [f64; N] {
        let mut residual = [0.0; N];
        residual[0] = self.clamped(rating) - message[0];
        residual
    }

    fn aggregate(&self, all_ratings: &mut RatingTotals, model: &Model<N>, _: Vertex, _: Step) {
        all_ratings.merge(model.ratings);
    }

    fn apply(
        &self,
        model: &mut Model<N>,
        residuals: [f64; N],
        all_ratings: &RatingTotals,
        vertex: Vertex,
        step: Step,
    ) -> Vote {
        if step.phase == model.sends_in_phase {
            return Vote::Active;
        }
        // Until an overall mean is known, items' messages hold none, so each user subtracts the
        // mean of their own ratings instead.
        let uses_own_mean = all_ratings.count == 0.0 && step.phase == USERS_FIT;
        let offset = if uses_own_mean { self.mean_of_own_ratings(vertex) } else { 0.0 };
        model.mean =
            if all_ratings.count > 0.0 { all_ratings.sum / all_ratings.count } else { offset };

        // The bias is fitted from the degree and the summed residuals, and not from the messages,
        // since a private job makes up in those two for the ratings that it may not read.
        let degree = if step.phase == USERS_FIT { vertex.out_degree() } else { vertex.in_degree() };
        let targets = TargetTotals { count: degree, sum: residuals[0] - offset * degree };
        let width = self.message_width();
        let mut ratings = RatingTotals::default();
        with_solver(width, |solver| {
            vertex.for_each_message(|message, rating| {
                let rating = self.clamped(rating);
                ratings.add(rating);
                solver.add(&message[..width], rating - message[0] - offset);
            });
            solver.solve(self.lambda, targets, &mut model.weights[..width]);
        });
        model.ratings = ratings;
        Vote::Active
    }

    fn columns(&self) -> Vec<Column> {
        let mut columns = vec![Column::value("mean"), Column::value("bias")];
        columns.extend((1..=self.rank).map(|factor| Column::value(format!("f{factor}"))));
        columns
    }

    fn output(&self, model: &Model<N>, row: &mut [f64]) {
        row[0] = model.mean;
        row[1..].copy_from_slice(&model.weights[..self.message_width()]);
    }

    fn nominal(&self) -> Option<Nominal> {
        let RatingRange { low, high } = self.rating_range.unwrap_or(USUAL_RANGE);
        let sensitivity = (high - low) / self.lambda;
        let largest = low.abs().max(high.abs());
        Some(Nominal::new(sensitivity, -largest..=largest, 0.3).composing_in_parallel())
    }
}
