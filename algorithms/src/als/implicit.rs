//! ALS for implicit feedback, after Hu, Koren and Volinsky (ICDM 2008).
//!
//! Every pair of a user and an item is an observation. One with a count r above 0 has the
//! *preference* 1 and the *confidence* 1 + αr. All others have the preference 0 and the confidence
//! 1. The factors x of a user that minimise the squared error, weighted by confidence, solve
//!
//! ```text
//! (YᵀY + Σ αr · y yᵀ + λI) x = Σ (1 + αr) · y, over the items y that it has a count for
//! ```
//!
//! and likewise for an item. YᵀY, the Gram matrix of all items, is the same for every user. It is
//! totalled once in each superstep, so a fit costs no more than the vertex's own edges.

use pregion_compute::{Aggregator, Column, Direction, Schedule, Step, Vertex, VertexProgram, Vote};
use serde::{Deserialize, Serialize};

use super::least_squares::with_solver;
use super::start::{first_factors, sending_phase};

/// The heading of the first column of the scores, which tells them from those of explicit ratings.
pub(super) const COUNT_COLUMN: &str = "count";

/// Implicit ALS for a `rank` of at most `N`.
pub(super) struct ImplicitProgram<const N: usize> {
    pub iterations: u32,
    pub rank: usize,
    pub lambda: f64,
    pub alpha: f64,
}

/// One user's or item's part of the model.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Model<const N: usize> {
    sends_in_phase: usize,
    #[serde(with = "serde_big_array::BigArray")]
    factors: [f64; N],
    /// The sum of its counts.
    count: f64,
}

/// The sum of the senders' outer products: its lower triangle, row by row. Empty if none sent.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct GramMatrix(Vec<f64>);

impl GramMatrix {
    fn add_outer_product(&mut self, factors: &[f64]) {
        self.0.resize(factors.len() * (factors.len() + 1) / 2, 0.0);
        for (row, left) in factors.iter().enumerate() {
            let cells = &mut self.0[row * (row + 1) / 2..][..=row];
            for (cell, right) in cells.iter_mut().zip(factors) {
                *cell += left * right;
            }
        }
    }
}

impl Aggregator for GramMatrix {
    fn merge(&mut self, other: Self) {
        if self.0.is_empty() {
            *self = other;
        } else {
            self.0.iter_mut().zip(other.0).for_each(|(cell, part)| *cell += part);
        }
    }
}

impl<const N: usize> VertexProgram for ImplicitProgram<N> {
    type State = Model<N>;
    /// The sender's factors.
    type Message = [f64; N];
    type Totals = GramMatrix;
    const READS_EACH_MESSAGE: bool = true;

    fn schedule(&self) -> Schedule {
        // Edges go from users to items, so items send against them.
        Schedule::new(self.iterations, [Direction::In, Direction::Out])
    }

    fn message_width(&self) -> usize {
        self.rank
    }

    fn init(&self, vertex: Vertex) -> Model<N> {
        let mut factors = [0.0; N];
        // An item with no edge ends with zeros, and must not sway the first Gram matrix either.
        if vertex.in_degree() > 0.0 {
            first_factors(vertex, &mut factors[..self.rank]);
        }
        Model { sends_in_phase: sending_phase(vertex), factors, count: 0.0 }
    }

    fn send(&self, model: &Model<N>, _: Vertex, step: Step) -> Option<[f64; N]> {
        (step.phase == model.sends_in_phase).then_some(model.factors)
    }

    /// The combiner sums the right-hand side: factors times confidence times preference.
    #[inline]
    fn along(&self, factors: [f64; N], count: f64) -> [f64; N] {
        let weight = if count > 0.0 { 1.0 + self.alpha * count } else { 0.0 };
        factors.map(|factor| weight * factor)
    }

    fn aggregate(&self, gram: &mut GramMatrix, model: &Model<N>, _: Vertex, step: Step) {
        if step.phase == model.sends_in_phase {
            gram.add_outer_product(&model.factors[..self.rank]);
        }
    }

    fn apply(
        &self,
        model: &mut Model<N>,
        right_side: [f64; N],
        GramMatrix(gram): &GramMatrix,
        vertex: Vertex,
        step: Step,
    ) -> Vote {
        if step.phase == model.sends_in_phase {
            return Vote::Active;
        }
        let rank = self.rank;
        model.count = vertex.in_weight() + vertex.out_weight();
        with_solver(rank, |solver| {
            vertex.for_each_message(|factors, count| {
                if count > 0.0 {
                    solver.add_outer_product(&factors[..rank], self.alpha * count);
                }
            });
            solver.solve_with(gram, &right_side[..rank], self.lambda, &mut model.factors[..rank]);
        });
        Vote::Active
    }

    fn columns(&self) -> Vec<Column> {
        let mut columns = vec![Column::value(COUNT_COLUMN)];
        columns.extend((1..=self.rank).map(|factor| Column::value(format!("f{factor}"))));
        columns
    }

    fn output(&self, model: &Model<N>, row: &mut [f64]) {
        row[0] = model.count;
        row[1..].copy_from_slice(&model.factors[..self.rank]);
    }
}
