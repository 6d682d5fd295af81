//! The optimal grouping of a few labels, by dynamic programming over their subsets.

use super::problem::{Group, Problem, Unreachable};
use crate::bits;

/// The time grows with the number of subsets times the number of groups.
pub(super) const MAX_LABELS: usize = 12;

pub(super) fn solve(problem: &Problem) -> Result<Vec<Group>, Unreachable> {
    let cost = |group: &[usize]| {
        if problem.is_t_close(group) { problem.cost(group) } else { f64::INFINITY }
    };
    if let Some(cheapest) = best_partition(problem, cost, |a, b| a + b) {
        return Ok(cheapest);
    }
    let closest = best_partition(problem, |group| problem.distance(group), f64::max);
    Err(Unreachable { least_t: closest.map_or(1.0, |groups| problem.max_distance(&groups)) })
}

/// A set of labels as bits, and a score.
#[derive(Clone, Copy)]
struct ScoredGroup {
    labels: usize,
    score: f64,
}

/// The partition whose groups' scores `combine` to the least total, unless that is infinite.
fn best_partition(
    problem: &Problem,
    score: impl Fn(&[usize]) -> f64,
    combine: impl Fn(f64, f64) -> f64,
) -> Option<Vec<Group>> {
    let all_labels: usize = (1 << problem.label_count()) - 1;
    let mut groups = Vec::new();
    for labels in 1..=all_labels {
        if (problem.min_size..=problem.max_size).contains(&(labels.count_ones() as usize)) {
            groups.push(ScoredGroup { labels, score: score(&to_group(labels)) });
        }
    }

    // For each subset, the total score of its best partition, and that partition's group with the
    // lowest label. Always splitting that group off first tries each partition just once.
    let mut best = vec![ScoredGroup { labels: 0, score: 0.0 }];
    for subset in 1..=all_labels {
        let mut best_so_far = ScoredGroup { labels: subset, score: f64::INFINITY };
        for group in &groups {
            let is_within_subset = group.labels & !subset == 0;
            if is_within_subset && group.labels.trailing_zeros() == subset.trailing_zeros() {
                let total = combine(group.score, best[subset ^ group.labels].score);
                if total < best_so_far.score {
                    best_so_far = ScoredGroup { labels: group.labels, score: total };
                }
            }
        }
        best.push(best_so_far);
    }
    if !best[all_labels].score.is_finite() {
        return None;
    }

    let mut partition = Vec::new();
    let mut remaining = all_labels;
    while remaining != 0 {
        partition.push(to_group(best[remaining].labels));
        remaining ^= best[remaining].labels;
    }
    Some(partition)
}

fn to_group(labels: usize) -> Group {
    bits::members(labels as u64).collect()
}
