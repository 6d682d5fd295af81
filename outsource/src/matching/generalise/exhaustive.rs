//! The best of all groupings, by dynamic programming over the sets of labels.

use super::{Group, Problem};

pub(super) const MOST_LABELS: usize = 12;

pub(super) fn solve(problem: &Problem) -> Result<Vec<Group>, f64> {
    let cost = |group: &[usize]| {
        if problem.excess(group) > 0.0 { f64::INFINITY } else { problem.weight(group).powi(2) }
    };
    least(problem, cost, |a, b| a + b).ok_or_else(|| {
        least(problem, |group| problem.distance(group), f64::max)
            .map_or(1.0, |groups| problem.furthest(&groups))
    })
}

/// The grouping whose groups' scores `combine` to the least, if that is finite.
fn least(
    problem: &Problem,
    score: impl Fn(&[usize]) -> f64,
    combine: impl Fn(f64, f64) -> f64,
) -> Option<Vec<Group>> {
    let count = problem.weights.len();
    let members = |set: usize| Vec::from_iter((0..count).filter(|label| set >> label & 1 == 1));
    let fits =
        |set: &usize| (problem.smallest..=problem.largest).contains(&(set.count_ones() as usize));
    let groups =
        Vec::from_iter((1..1 << count).filter(fits).map(|set| (set, score(&members(set)))));
    // For each set, its best score and the group with its lowest label.
    let mut best = vec![(0.0, 0); 1 << count];
    for set in 1..best.len() {
        let options = groups.iter().filter(|(group, _)| {
            group & !set == 0 && group.trailing_zeros() == set.trailing_zeros()
        });
        let scored = options.map(|&(group, score)| (combine(score, best[set ^ group].0), group));
        best[set] = scored.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::INFINITY, set));
    }
    let sets = std::iter::successors(Some(best.len() - 1), |&set| {
        Some(set ^ best[set].1).filter(|&rest| rest != 0)
    });
    best[best.len() - 1].0.is_finite().then(|| sets.map(|set| members(best[set].1)).collect())
}
