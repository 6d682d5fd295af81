//! Local search, by swapping two labels between their groups.

use super::{Group, Problem, replaced};

const MOST_PASSES: usize = 30;
/// A smaller gain could be rounding.
const LEAST_GAIN: f64 = 1e-12;

/// A grouping that meets t, or else the closest to that which it finds.
pub(super) fn closest(problem: &Problem) -> Vec<Group> {
    let labels = Vec::from_iter(0..problem.weights.len());
    let [plain, staggered] =
        [false, true].map(|is_staggered| problem.spaced(&labels, is_staggered));
    let mut groups =
        if problem.furthest(&staggered) < problem.furthest(&plain) { staggered } else { plain };
    let (mut distances, mut buffer) =
        (Vec::from_iter(groups.iter().map(|group| problem.distance(group))), Vec::new());
    for _ in 0..MOST_PASSES * groups.len() {
        let worst =
            (0..groups.len()).max_by(|&a, &b| distances[a].total_cmp(&distances[b])).unwrap_or(0);
        if problem.excess(&groups[worst]) == 0.0 || !problem.is_ordered {
            break;
        }
        let mut best = (distances[worst] - LEAST_GAIN, None);
        for (other, group) in groups.iter().enumerate().filter(|&(other, _)| other != worst) {
            for (&out, &into) in
                groups[worst].iter().flat_map(|out| group.iter().map(move |into| (out, into)))
            {
                let own = problem.distance(replaced(&groups[worst], out, into, &mut buffer));
                let both = if own < best.0 {
                    own.max(problem.distance(replaced(group, into, out, &mut buffer)))
                } else {
                    own
                };
                if both < best.0 {
                    best = (both, Some((other, out, into)));
                }
            }
        }
        let Some((other, out, into)) = best.1 else { break };
        swap(&mut groups, [worst, other], [out, into]);
        [worst, other].into_iter().for_each(|at| distances[at] = problem.distance(&groups[at]));
    }
    groups
}

/// Takes each swap that brings groups closer to t, or that keeps them within it and costs less.
pub(super) fn improve(problem: &Problem, groups: &mut [Group]) {
    let measured = |group: &[usize]| (problem.excess(group), problem.weight(group));
    let (mut known, mut buffer) =
        (Vec::from_iter(groups.iter().map(|group| measured(group))), Vec::new());
    let mut group_of = vec![0; problem.weights.len()];
    groups
        .iter()
        .enumerate()
        .for_each(|(at, group)| group.iter().for_each(|&label| group_of[label] = at));
    for _ in 0..MOST_PASSES {
        let mut has_changed = false;
        for (one, other) in
            (0..group_of.len()).flat_map(|one| (0..one).map(move |other| (one, other)))
        {
            let (a, b, moved) =
                (group_of[one], group_of[other], problem.weights[one] - problem.weights[other]);
            let (excess, gain) =
                (known[a].0 + known[b].0, moved * (known[a].1 - known[b].1 - moved));
            if a == b || (excess == 0.0 && gain <= LEAST_GAIN) {
                continue;
            }
            let allowed = (excess - LEAST_GAIN).max(0.0);
            let left = allowed - problem.excess(replaced(&groups[a], one, other, &mut buffer));
            if left >= 0.0 && left >= problem.excess(replaced(&groups[b], other, one, &mut buffer))
            {
                swap(groups, [a, b], [one, other]);
                (known[a], known[b], has_changed) =
                    (measured(&groups[a]), measured(&groups[b]), true);
                group_of.swap(one, other);
            }
        }
        if !has_changed {
            break;
        }
    }
}

fn swap(groups: &mut [Group], [a, b]: [usize; 2], [one, other]: [usize; 2]) {
    groups[a] = replaced(&groups[a], one, other, &mut Vec::new()).to_vec();
    groups[b] = replaced(&groups[b], other, one, &mut Vec::new()).to_vec();
}
