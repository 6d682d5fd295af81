//! Local search, in which a move swaps two labels between their groups.

use super::problem::{Group, Problem, with_replacement};

const MAX_PASSES: usize = 30;
/// A smaller improvement could be a rounding error.
const MIN_IMPROVEMENT: f64 = 1e-12;

/// A label, and the index of the group that it is in.
#[derive(Clone, Copy)]
struct Member {
    group: usize,
    label: usize,
}

fn swap(groups: &mut [Group], a: Member, b: Member) {
    let mut buffer = Vec::new();
    groups[a.group] = with_replacement(&groups[a.group], a.label, b.label, &mut buffer).to_vec();
    groups[b.group] = with_replacement(&groups[b.group], b.label, a.label, &mut buffer).to_vec();
}

/// Looks for a grouping that meets t, whatever it costs. Failing that, returns the closest it
/// found.
pub(super) fn find_feasible(problem: &Problem) -> Vec<Group> {
    let labels = problem.all_labels();
    let plain = problem.round_robin(&labels);
    let staggered = problem.staggered_round_robin(&labels);
    let is_staggered_closer = problem.max_distance(&staggered) < problem.max_distance(&plain);
    let mut groups = if is_staggered_closer { staggered } else { plain };
    // Without an order, a group's distance depends only on its size, which no swap changes.
    if !problem.is_ordered {
        return groups;
    }

    let mut distances: Vec<f64> = groups.iter().map(|group| problem.distance(group)).collect();
    for _ in 0..MAX_PASSES * groups.len() {
        let worst =
            (0..groups.len()).max_by(|&a, &b| distances[a].total_cmp(&distances[b])).unwrap_or(0);
        if problem.is_t_close(&groups[worst]) {
            break;
        }
        let Some((a, b)) = best_swap_for(worst, problem, &groups) else { break };
        swap(&mut groups, a, b);
        distances[a.group] = problem.distance(&groups[a.group]);
        distances[b.group] = problem.distance(&groups[b.group]);
    }
    groups
}

/// The swap between the `worst` group and another that leaves the further of the two closest.
/// `None` if no swap leaves both closer than the worst is now.
fn best_swap_for(worst: usize, problem: &Problem, groups: &[Group]) -> Option<(Member, Member)> {
    let mut buffer = Vec::new();
    let mut distance_after = |group: usize, removed, added| {
        problem.distance(with_replacement(&groups[group], removed, added, &mut buffer))
    };
    let mut best_distance = problem.distance(&groups[worst]) - MIN_IMPROVEMENT;
    let mut best_swap = None;
    for other in (0..groups.len()).filter(|&other| other != worst) {
        for &given in &groups[worst] {
            for &taken in &groups[other] {
                let worst_distance = distance_after(worst, given, taken);
                if worst_distance >= best_distance {
                    continue;
                }
                let distance = worst_distance.max(distance_after(other, taken, given));
                if distance < best_distance {
                    best_distance = distance;
                    let a = Member { group: worst, label: given };
                    let b = Member { group: other, label: taken };
                    best_swap = Some((a, b));
                }
            }
        }
    }
    best_swap
}

/// Makes every swap that brings two groups closer to t, or that keeps them within t and costs less.
pub(super) fn improve(problem: &Problem, groups: &mut [Group]) {
    let mut scores: Vec<Score> = groups.iter().map(|group| Score::of(problem, group)).collect();
    let mut group_of = vec![0; problem.label_count()];
    for (index, group) in groups.iter().enumerate() {
        for &label in group {
            group_of[label] = index;
        }
    }

    let mut buffer = Vec::new();
    for _ in 0..MAX_PASSES {
        let mut has_changed = false;
        for label in 0..problem.label_count() {
            for other_label in 0..label {
                let a = Member { group: group_of[label], label };
                let b = Member { group: group_of[other_label], label: other_label };
                if is_improvement(problem, groups, &scores, a, b, &mut buffer) {
                    swap(groups, a, b);
                    group_of.swap(a.label, b.label);
                    scores[a.group] = Score::of(problem, &groups[a.group]);
                    scores[b.group] = Score::of(problem, &groups[b.group]);
                    has_changed = true;
                }
            }
        }
        if !has_changed {
            break;
        }
    }
}

/// What is cached for each group, so that most swaps can be rejected in constant time.
struct Score {
    excess: f64,
    weight: f64,
}

impl Score {
    fn of(problem: &Problem, group: &[usize]) -> Self {
        Self { excess: problem.excess(group), weight: problem.weight(group) }
    }
}

#[inline]
fn is_improvement(
    problem: &Problem,
    groups: &[Group],
    scores: &[Score],
    a: Member,
    b: Member,
    buffer: &mut Group,
) -> bool {
    if a.group == b.group {
        return false;
    }
    let excess = scores[a.group].excess + scores[b.group].excess;
    // This is half of what the swap takes off the sum of the two squared weights.
    let moved_weight = problem.weights[a.label] - problem.weights[b.label];
    let saving = moved_weight * (scores[a.group].weight - scores[b.group].weight - moved_weight);
    if excess == 0.0 && saving <= MIN_IMPROVEMENT {
        return false;
    }
    let allowed_excess = (excess - MIN_IMPROVEMENT).max(0.0);
    let excess_of_a = problem.excess(with_replacement(&groups[a.group], a.label, b.label, buffer));
    let left_for_b = allowed_excess - excess_of_a;
    left_for_b >= 0.0
        && problem.excess(with_replacement(&groups[b.group], b.label, a.label, buffer))
            <= left_for_b
}
