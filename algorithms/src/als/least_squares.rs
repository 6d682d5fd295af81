//! Ridge regression with an intercept, by the normal equations and Cholesky's method.
//!
//! The hot loops are compiled for several sets of vector instructions, and one is chosen at run
//! time. Each does the same operations in the same order, so all give the same bits.

use multiversion::multiversion;

const LANES: usize = 4;
/// Observations are added so many at a time, while their sums stay in registers.
const BATCH: usize = 32;

type Lanes = [f64; LANES];

#[derive(Default)]
pub(super) struct LeastSquares {
    /// The unknowns: the intercept, and then one for each feature.
    size: usize,
    /// The length of every row below: the unknowns and the target, rounded up to whole lanes.
    stride: usize,
    /// The lower triangle of XᵀX, and then Xᵀy as one more row.
    cells: Vec<f64>,
    /// The observations that are not in `cells` yet. Each is 1, the features, and the target.
    batch: Vec<f64>,
    waiting: usize,
}

impl LeastSquares {
    /// Starts on a new problem in the same memory.
    pub fn reset(&mut self, size: usize) {
        if size != self.size {
            (self.size, self.stride) = (size, (size + 1).next_multiple_of(LANES));
            self.batch = vec![0.0; BATCH * self.stride];
        }
        self.cells.clear();
        self.cells.resize(self.stride * self.stride, 0.0);
        self.waiting = 0;
    }

    /// Takes one value for each unknown. The first is ignored, since the intercept's is 1.
    #[inline]
    pub fn add(&mut self, features: &[f64], target: f64) {
        let row = &mut self.batch[self.waiting * self.stride..][..=self.size];
        row[..self.size].copy_from_slice(features);
        (row[0], row[self.size]) = (1.0, target);
        self.waiting += 1;
        if self.waiting == BATCH {
            self.flush();
        }
    }

    fn flush(&mut self) {
        let batch = &self.batch[..std::mem::take(&mut self.waiting) * self.stride];
        add_outer_products(self.cells.as_chunks_mut().0, batch.as_chunks().0, self.stride / LANES);
    }

    /// Solves with the `count` of observations and the `sum` of their targets replaced, as if there
    /// were more whose features are all zero. Leaves `solution` as it is if there is no finite one.
    pub fn solve(&mut self, penalty: f64, (count, sum): (f64, f64), solution: &mut [f64]) {
        self.flush();
        let Self { size, stride, ref mut cells, .. } = *self;
        (cells[0], cells[size * stride]) = (cells[0].max(count), sum);
        (0..size).for_each(|at| cells[at * stride + at] += penalty);
        // Factoring the extra row along with the rest does the forward substitution.
        factorise(&mut cells[..(size + 1) * stride], stride, &mut self.batch[..stride]);

        let (triangle, unknowns) = cells.split_at_mut(size * stride);
        for (row, cells) in triangle.chunks_exact(stride).enumerate().rev() {
            unknowns[row] /= cells[row];
            let value = unknowns[row];
            unknowns[..row]
                .iter_mut()
                .zip(cells)
                .for_each(|(unknown, cell)| *unknown -= cell * value);
        }
        if unknowns[..size].iter().all(|value| value.is_finite()) {
            solution.copy_from_slice(&unknowns[..size]);
        }
    }
}

/// Adds each observation's product with itself, one square of the lower triangle at a time.
#[multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2"))]
fn add_outer_products(cells: &mut [Lanes], batch: &[Lanes], width: usize) {
    for down in 0..width {
        for across in 0..=down {
            let place = |row| (down * LANES + row) * width + across;
            let mut square: [Lanes; LANES] = std::array::from_fn(|row| cells[place(row)]);
            for observation in batch.chunks_exact(width) {
                let (left, right) = (observation[down], observation[across]);
                for row in 0..LANES {
                    for column in 0..LANES {
                        square[row][column] += left[row] * right[column];
                    }
                }
            }
            (0..LANES).for_each(|row| cells[place(row)] = square[row]);
        }
    }
}

/// Cholesky's method in place, by taking each column's product with itself off the rows below.
#[multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2"))]
fn factorise(cells: &mut [f64], stride: usize, column: &mut [f64]) {
    let rows = cells.len() / stride;
    for pivot in 0..rows - 1 {
        let root = cells[pivot * stride + pivot].sqrt();
        let scale = 1.0 / root;
        (cells[pivot * stride + pivot], column[pivot]) = (root, 0.0);
        (pivot + 1..rows).for_each(|row| column[row] = cells[row * stride + pivot] * scale);
        for (row, cells) in cells.chunks_exact_mut(stride).enumerate().skip(pivot + 1) {
            // Whole lanes: the column is 0 up to the pivot, and cells past the diagonal are never read.
            let (factor, lanes) = (column[row], (pivot + 1) / LANES..=row / LANES);
            let pairs = cells.as_chunks_mut::<LANES>().0[lanes.clone()]
                .iter_mut()
                .zip(&column.as_chunks::<LANES>().0[lanes]);
            pairs.for_each(|(cells, column)| {
                (0..LANES).for_each(|at| cells[at] -= factor * column[at])
            });
            cells[pivot] = factor;
        }
    }
}
