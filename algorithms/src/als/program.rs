use std::cell::RefCell;

use pregion_compute::{
    Column, Direction, Nominal, Schedule, Side, Step, Vertex, VertexProgram, Vote,
};
use serde::{Deserialize, Serialize};

use super::least_squares::LeastSquares;
use super::{Als, RatingRange};

/// What the paper's baselines assume of ratings if no range is given.
const USUAL_RANGE: RatingRange = RatingRange { low: 0.5, high: 5.0 };

thread_local! {
    /// Only memory is kept from one vertex to the next.
    static FIT: RefCell<LeastSquares> = RefCell::default();
}

/// ALS for ranks below `N`. Items send and users fit; then users send and items fit.
pub(super) struct Factorise<const N: usize>(pub Als);

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Model<const N: usize> {
    sends_in_phase: usize,
    mean: f64,
    /// The bias, and then the factors.
    #[serde(with = "serde_big_array::BigArray")]
    weights: [f64; N],
    /// The sum and the count of the ratings last fitted to.
    ratings: (f64, f64),
}

impl<const N: usize> Factorise<N> {
    #[inline]
    fn clamped(&self, rating: f64) -> f64 {
        self.0.rating_range.map_or(rating, |range| range.clamp(rating))
    }

    fn own_mean(&self, vertex: Vertex) -> f64 {
        let (mut sum, mut count) = (0.0, 0.0_f64);
        vertex
            .for_each_message(|_, rating| (sum, count) = (sum + self.clamped(rating), count + 1.0));
        sum / count.max(1.0)
    }
}

impl<const N: usize> VertexProgram for Factorise<N> {
    type State = Model<N>;
    /// The mean plus the sender's bias, and then its factors.
    type Message = [f64; N];
    /// The sum and the count of all ratings.
    type Totals = (f64, f64);
    const READS_EACH_MESSAGE: bool = true;

    fn schedule(&self) -> Schedule {
        Schedule::new(self.0.iterations, [Direction::In, Direction::Out])
    }

    fn message_width(&self) -> usize {
        1 + self.0.rank
    }

    fn init(&self, vertex: Vertex) -> Model<N> {
        let is_item = matches!(Side::of(vertex.id()), Some((Side::Item, _)));
        let mut weights = [0.0; N];
        if is_item {
            let spread = 2.0 / (self.0.rank as f64).sqrt();
            weights[1..=self.0.rank]
                .iter_mut()
                .zip(vertex.random())
                .for_each(|(w, draw)| *w = (draw - 0.5) * spread);
        }
        Model { sends_in_phase: usize::from(!is_item), mean: 0.0, weights, ratings: (0.0, 0.0) }
    }

    fn send(&self, model: &Model<N>, _: Vertex, step: Step) -> Option<[f64; N]> {
        let mut message = model.weights;
        message[0] += model.mean;
        (step.phase == model.sends_in_phase).then_some(message)
    }

    /// What adds up is each rating's residual from the sender's side alone.
    #[inline]
    fn along(&self, message: [f64; N], rating: f64) -> [f64; N] {
        let mut residual = [0.0; N];
        residual[0] = self.clamped(rating) - message[0];
        residual
    }

    fn aggregate(&self, (sum, count): &mut (f64, f64), model: &Model<N>, _: Vertex, _: Step) {
        (*sum, *count) = (*sum + model.ratings.0, *count + model.ratings.1);
    }

    fn apply(
        &self,
        model: &mut Model<N>,
        residuals: [f64; N],
        &(sum, count): &(f64, f64),
        vertex: Vertex,
        step: Step,
    ) -> Vote {
        if step.phase == model.sends_in_phase {
            return Vote::Active;
        }
        // While no overall mean is known, items send none and each user takes off their own.
        let is_own_mean = count == 0.0 && step.phase == 0;
        let offset = if is_own_mean { self.own_mean(vertex) } else { 0.0 };
        model.mean = if count > 0.0 { sum / count } else { offset };

        let (width, mut ratings) = (self.message_width(), (0.0, 0.0));
        FIT.with_borrow_mut(|fit| {
            fit.reset(width);
            vertex.for_each_message(|message, rating| {
                let rating = self.clamped(rating);
                ratings = (ratings.0 + rating, ratings.1 + 1.0);
                fit.add(&message[..width], rating - message[0] - offset);
            });
            // The bias rests on the degree and the summed residuals, which a private job estimates
            // for ratings that it may not read.
            let degree = if step.phase == 0 { vertex.out_degree() } else { vertex.in_degree() };
            fit.solve(
                self.0.lambda,
                (degree, residuals[0] - offset * degree),
                &mut model.weights[..width],
            );
        });
        model.ratings = ratings;
        Vote::Active
    }

    fn columns(&self) -> Vec<Column> {
        let factors = (1..=self.0.rank).map(|factor| Column::value(format!("f{factor}")));
        [Column::value("mean"), Column::value("bias")].into_iter().chain(factors).collect()
    }

    fn output(&self, model: &Model<N>, row: &mut [f64]) {
        row[0] = model.mean;
        row[1..].copy_from_slice(&model.weights[..self.message_width()]);
    }

    fn nominal(&self) -> Option<Nominal> {
        let RatingRange { low, high } = self.0.rating_range.unwrap_or(USUAL_RANGE);
        let largest = low.abs().max(high.abs());
        Some(
            Nominal::new((high - low) / self.0.lambda, -largest..=largest, 0.3)
                .composing_in_parallel(),
        )
    }
}
