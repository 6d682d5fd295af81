//! How close a run's scores are to the exact ones.

use serde::Serialize;

/// The share of vertices that counts as the top.
const TOP_PERCENT: f64 = 2.0;

/// How close scores are to the exact ones, by the PGPregel paper's measures.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Accuracy {
    /// The share of the exact top 2% that is also in the measured top 2%.
    pub precision: f64,
    /// The mean relative error, over vertices whose exact score is not zero.
    pub are: f64,
    /// How many vertices that leaves out.
    pub are_skipped: usize,
    /// The root of the mean squared error.
    pub rmse: f64,
}

impl Accuracy {
    /// Compares two lists of scores for the same vertices.
    pub fn measure(scores: &[f64], exact: &[f64]) -> Self {
        let pairs = || scores.iter().copied().zip(exact.iter().copied());
        // Two infinite distances agree, though their difference is not a number.
        let error = |score: f64, exact: f64| if score == exact { 0.0 } else { score - exact };
        let relative_errors: f64 = pairs()
            .filter(|&(_, exact)| exact != 0.0)
            .map(|(score, exact)| (error(score, exact) / exact).abs())
            .sum();
        let errors = pairs().map(|(score, exact)| error(score, exact));
        let squared_errors: f64 = errors.map(|error| error * error).sum();
        let are_skipped = exact.iter().filter(|&&exact| exact == 0.0).count();
        Self {
            precision: precision(scores, exact, TOP_PERCENT),
            are: relative_errors / (exact.len() - are_skipped).max(1) as f64,
            are_skipped,
            rmse: (squared_errors / exact.len().max(1) as f64).sqrt(),
        }
    }
}

/// The share of the exact top `percent` that is also in the measured one.
pub(crate) fn precision(scores: &[f64], exact: &[f64], percent: f64) -> f64 {
    let count = ((exact.len() as f64 * percent / 100.0) as usize).max(1);
    let mut exact_top = top(exact, count);
    exact_top.sort_unstable();
    let hits =
        top(scores, count).into_iter().filter(|vertex| exact_top.binary_search(vertex).is_ok());
    hits.count() as f64 / count as f64
}

/// The vertices with the `count` highest scores, highest first. Ties go to the earlier vertex.
pub(crate) fn top(scores: &[f64], count: usize) -> Vec<usize> {
    let order = |a: &usize, b: &usize| scores[*b].total_cmp(&scores[*a]).then(a.cmp(b));
    let mut vertices = Vec::new();
    let mut cut = None;
    for vertex in 0..scores.len() {
        if cut.is_none_or(|cut| order(&vertex, &cut).is_lt()) {
            vertices.push(vertex);
        }
        // Trimming now and then lets most vertices be passed over with one comparison.
        if vertices.len() > count.saturating_mul(2) {
            cut = Some(*vertices.select_nth_unstable_by(count, order).1);
            vertices.truncate(count);
        }
    }
    vertices.sort_unstable_by(order);
    vertices.truncate(count);
    vertices
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn measures_match_a_worked_example() {
        let mut exact = vec![1.0; 100];
        (exact[0], exact[10], exact[20]) = (0.0, 8.0, 4.0);
        let mut scores = exact.clone();
        (scores[0], scores[20]) = (4.0, 1.0);
        let expected = Accuracy { precision: 0.5, are: 0.75 / 99.0, are_skipped: 1, rmse: 0.5 };
        assert_eq!(Accuracy::measure(&scores, &exact), expected);
    }
}
