//! Ridge regression with an intercept, by the normal equations and Cholesky's method.

pub(super) struct LeastSquares {
    /// The unknowns: the intercept, and then one for each feature.
    size: usize,
    penalty: f64,
    /// The lower triangle of XᵀX, row by row, and then Xᵀy as one more row.
    cells: Vec<f64>,
    /// One observation: 1, the features, and the target.
    row: Vec<f64>,
}

/// Where a row of the triangle starts.
fn start(row: usize) -> usize {
    row * (row + 1) / 2
}

impl LeastSquares {
    pub fn new(size: usize, penalty: f64) -> Self {
        Self { size, penalty, cells: vec![0.0; start(size + 1)], row: vec![1.0; size + 1] }
    }

    #[inline]
    pub fn add(&mut self, features: &[f64], target: f64) {
        self.row[1..self.size].copy_from_slice(features);
        self.row[self.size] = target;
        let mut rest = self.cells.as_mut_slice();
        for (at, &value) in self.row.iter().enumerate() {
            let cells;
            (cells, rest) = rest.split_at_mut(at + 1);
            cells.iter_mut().zip(&self.row).for_each(|(cell, other)| *cell += value * other);
        }
    }

    /// Replaces the count of observations and the sum of their targets, as if there were more
    /// whose features are all zero.
    pub fn set_intercept_totals(&mut self, count: f64, sum: f64) {
        self.cells[0] = self.cells[0].max(count);
        self.cells[start(self.size)] = sum;
    }

    /// Leaves `solution` as it is if rounding or overflow leaves no finite one.
    pub fn solve_into(mut self, solution: &mut [f64]) {
        // Factoring the extra row along with the rest does the forward substitution.
        for row in 0..=self.size {
            let (above, cells) = self.cells.split_at_mut(start(row));
            for column in 0..row {
                let pivot_row = &above[start(column)..start(column + 1)];
                cells[column] =
                    (cells[column] - dot(&cells[..column], pivot_row)) / pivot_row[column];
            }
            cells[row] = (cells[row] + self.penalty - dot(&cells[..row], cells)).sqrt();
        }
        let (triangle, unknowns) = self.cells.split_at_mut(start(self.size));
        for row in (0..self.size).rev() {
            let cells = &triangle[start(row)..start(row + 1)];
            unknowns[row] /= cells[row];
            let value = unknowns[row];
            unknowns[..row]
                .iter_mut()
                .zip(cells)
                .for_each(|(unknown, cell)| *unknown -= cell * value);
        }
        if unknowns[..self.size].iter().all(|value| value.is_finite()) {
            solution.copy_from_slice(&unknowns[..self.size]);
        }
    }
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
