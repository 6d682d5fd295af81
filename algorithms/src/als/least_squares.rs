//! Ridge regression, by the normal equations and Cholesky's method.
//!
//! The hot loops are compiled for several sets of vector instructions, and one is chosen at run
//! time. Each does the same operations in the same order, so all give the same bits.

use std::cell::RefCell;

use multiversion::multiversion;

/// How many values one vector instruction handles.
const VECTOR: usize = 4;
/// Observations are added so many at a time, while their sums stay in registers.
const MAX_PENDING: usize = 32;

type Vector = [f64; VECTOR];

thread_local! {
    /// Reused so that a fit allocates nothing. No value passes from one problem to the next.
    static SOLVER: RefCell<LeastSquares> = RefCell::default();
}

/// Lends `fit` a solver that has so many `unknowns`, and no observations yet.
#[inline]
pub(super) fn with_solver(unknowns: usize, fit: impl FnOnce(&mut LeastSquares)) {
    SOLVER.with_borrow_mut(|solver| {
        solver.reset(unknowns);
        fit(solver);
    });
}

/// Solves (XᵀX + λI) w = Xᵀy, where each row of X and y is one observation.
#[derive(Default)]
pub(super) struct LeastSquares {
    /// How many unknowns there are: any intercept, and then one for each feature.
    unknowns: usize,
    /// The length of every row below: the unknowns and the target, rounded up to whole vectors.
    stride: usize,
    /// The lower triangle of XᵀX, and then Xᵀy as one more row.
    matrix: Vec<f64>,
    /// The observations that are not in `matrix` yet. Each is a row of X, and its target.
    pending: Vec<f64>,
    pending_count: usize,
}

/// How many observations there are, and the sum of their targets.
pub(super) struct TargetTotals {
    pub count: f64,
    pub sum: f64,
}

impl LeastSquares {
    /// Starts on a new problem in the same memory.
    fn reset(&mut self, unknowns: usize) {
        if unknowns != self.unknowns {
            self.unknowns = unknowns;
            self.stride = (unknowns + 1).next_multiple_of(VECTOR);
            self.pending = vec![0.0; MAX_PENDING * self.stride];
        }
        self.matrix.clear();
        self.matrix.resize(self.stride * self.stride, 0.0);
        self.pending_count = 0;
    }

    /// Adds an observation, with one value for each unknown. The first is ignored, since the
    /// intercept's is always 1.
    #[inline]
    pub fn add(&mut self, features: &[f64], target: f64) {
        let row = &mut self.pending[self.pending_count * self.stride..][..=self.unknowns];
        row[..self.unknowns].copy_from_slice(features);
        row[0] = 1.0;
        row[self.unknowns] = target;
        self.finish_row();
    }

    /// Adds `weight` times the outer product of `features` to XᵀX, for a problem with no intercept.
    #[inline]
    pub fn add_outer_product(&mut self, features: &[f64], weight: f64) {
        let row = &mut self.pending[self.pending_count * self.stride..][..=self.unknowns];
        let scale = weight.sqrt();
        row.iter_mut().zip(features).for_each(|(cell, feature)| *cell = scale * feature);
        row[self.unknowns] = 0.0;
        self.finish_row();
    }

    #[inline]
    fn finish_row(&mut self) {
        self.pending_count += 1;
        if self.pending_count == MAX_PENDING {
            self.flush();
        }
    }

    fn flush(&mut self) {
        let (observations, _) = self.pending[..self.pending_count * self.stride].as_chunks();
        add_outer_products(self.matrix.as_chunks_mut().0, observations, self.stride / VECTOR);
        self.pending_count = 0;
    }

    /// Solves for the given `totals`, as if they counted further observations whose features are
    /// all zero.
    pub fn solve(&mut self, penalty: f64, totals: TargetTotals, solution: &mut [f64]) {
        self.flush();
        let Self { unknowns, stride, ref mut matrix, .. } = *self;
        // The intercept's feature is 1, so its entries of XᵀX and Xᵀy are the count and the sum.
        matrix[0] = matrix[0].max(totals.count);
        matrix[unknowns * stride] = totals.sum;
        self.solve_normal_equations(penalty, solution);
    }

    /// Solves with `gram` added to XᵀX, and `right_side` in place of Xᵀy. `gram` is the lower
    /// triangle of a symmetric matrix, row by row.
    pub fn solve_with(
        &mut self,
        mut gram: &[f64],
        right_side: &[f64],
        penalty: f64,
        solution: &mut [f64],
    ) {
        if right_side.iter().all(|&value| value == 0.0) {
            return solution.fill(0.0);
        }
        self.flush();
        let Self { unknowns, stride, ref mut matrix, .. } = *self;
        for (row, cells) in matrix.chunks_exact_mut(stride).take(unknowns).enumerate() {
            let added = gram.split_off(..=row).unwrap_or_default();
            cells.iter_mut().zip(added).for_each(|(cell, added)| *cell += added);
        }
        matrix[unknowns * stride..][..unknowns].copy_from_slice(right_side);
        self.solve_normal_equations(penalty, solution);
    }

    /// Leaves `solution` as it is if there is no finite one.
    fn solve_normal_equations(&mut self, penalty: f64, solution: &mut [f64]) {
        let Self { unknowns, stride, ref mut matrix, .. } = *self;
        for row in 0..unknowns {
            matrix[row * stride + row] += penalty;
        }
        // Factorising the extra row along with the rest does the forward substitution.
        cholesky(&mut matrix[..(unknowns + 1) * stride], stride, &mut self.pending[..stride]);

        let (triangle, values) = matrix.split_at_mut(unknowns * stride);
        back_substitute(triangle, stride, values);
        if values[..unknowns].iter().all(|value| value.is_finite()) {
            solution.copy_from_slice(&values[..unknowns]);
        }
    }
}

/// Adds each observation's outer product with itself, one square tile of the lower triangle at a
/// time. A row of either array is `width` vectors long.
#[multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2"))]
fn add_outer_products(matrix: &mut [Vector], observations: &[Vector], width: usize) {
    for tile_row in 0..width {
        for tile_column in 0..=tile_row {
            let index = |row| (tile_row * VECTOR + row) * width + tile_column;
            let mut tile: [Vector; VECTOR] = std::array::from_fn(|row| matrix[index(row)]);
            for observation in observations.chunks_exact(width) {
                let left = observation[tile_row];
                let right = observation[tile_column];
                for row in 0..VECTOR {
                    for column in 0..VECTOR {
                        tile[row][column] += left[row] * right[column];
                    }
                }
            }
            for (row, sums) in tile.into_iter().enumerate() {
                matrix[index(row)] = sums;
            }
        }
    }
}

/// Cholesky's factorisation in place, in its right-looking form: each column's outer product with
/// itself is subtracted from the rows below. `column` is scratch space for one column.
#[multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2"))]
fn cholesky(matrix: &mut [f64], stride: usize, column: &mut [f64]) {
    let rows = matrix.len() / stride;
    for pivot in 0..rows - 1 {
        let root = matrix[pivot * stride + pivot].sqrt();
        let scale = 1.0 / root;
        matrix[pivot * stride + pivot] = root;
        column[pivot] = 0.0;
        for row in pivot + 1..rows {
            column[row] = matrix[row * stride + pivot] * scale;
        }
        for (row, cells) in matrix.chunks_exact_mut(stride).enumerate().skip(pivot + 1) {
            // Whole vectors may be updated: the column is 0 up to the pivot, and cells past the
            // diagonal are never read.
            let factor = column[row];
            let span = (pivot + 1) / VECTOR..=row / VECTOR;
            let row_vectors = &mut cells.as_chunks_mut::<VECTOR>().0[span.clone()];
            let column_vectors = &column.as_chunks::<VECTOR>().0[span];
            for (cells, column) in row_vectors.iter_mut().zip(column_vectors) {
                for at in 0..VECTOR {
                    cells[at] -= factor * column[at];
                }
            }
            cells[pivot] = factor;
        }
    }
}

/// Solves Lᵀx = `values` in place, where L is the lower `triangle`.
#[inline]
fn back_substitute(triangle: &[f64], stride: usize, values: &mut [f64]) {
    for (row, cells) in triangle.chunks_exact(stride).enumerate().rev() {
        values[row] /= cells[row];
        let solved = values[row];
        for (value, cell) in values[..row].iter_mut().zip(cells) {
            *value -= cell * solved;
        }
    }
}
