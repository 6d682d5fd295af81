use proptest::prelude::*;
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha20Rng;

use super::problem::{Group, Problem, T_TOLERANCE, Unreachable};
use super::{local_search, solve, solve_heuristically};
use crate::matching::verify::earth_movers_distance;

/// How often each label occurs, by Zipf's law, with the labels in a random order.
fn zipf_counts(label_count: usize, seed: u64) -> Vec<usize> {
    let mut counts: Vec<usize> = (1..=label_count).map(|rank| 1_000_000 / rank).collect();
    counts.shuffle(&mut ChaCha20Rng::seed_from_u64(seed));
    counts
}

/// Checks that `groups` partition the labels, and that each is large enough and within t.
#[track_caller]
fn assert_valid(problem: &Problem, groups: &[Group]) {
    let mut labels = groups.concat();
    labels.sort_unstable();
    assert_eq!(labels, problem.all_labels());
    for group in groups {
        assert!(group.len() >= problem.min_size);
        let distance = earth_movers_distance(group, problem.label_count(), problem.is_ordered);
        assert!(distance <= problem.t + 1e-8);
    }
}

/// Every way to split `labels` into groups of `size`, by brute force.
fn all_groupings(labels: &[usize], size: usize) -> Vec<Vec<Group>> {
    if labels.is_empty() {
        return vec![Vec::new()];
    }
    let mut groupings = Vec::new();
    // The odd sets are those that have the first label.
    for set in (1..1_usize << labels.len()).step_by(2) {
        if set.count_ones() as usize != size {
            continue;
        }
        let mut group = Vec::new();
        let mut rest = Vec::new();
        for (position, &label) in labels.iter().enumerate() {
            if (set >> position) & 1 == 1 { group.push(label) } else { rest.push(label) }
        }
        for mut grouping in all_groupings(&rest, size) {
            grouping.insert(0, group.clone());
            groupings.push(grouping);
        }
    }
    groupings
}

#[test]
fn the_papers_example_has_distances_of_a_third_and_a_sixth() {
    let problem = Problem::new(&[1; 4], true, 2, Some(0.1));
    let cases =
        [([0, 1], 1.0 / 3.0), ([2, 3], 1.0 / 3.0), ([0, 3], 1.0 / 6.0), ([1, 2], 1.0 / 6.0)];
    for (group, expected) in cases {
        assert_eq!(problem.distance(&group), expected);
        assert!((earth_movers_distance(&group, 4, true) - expected).abs() < 1e-12);
    }
    assert_eq!(solve(&problem), Err(Unreachable { least_t: 1.0 / 6.0 }));
}

/// Checks both solvers against all `groupings`, whose largest `distances` are given. Returns the
/// heuristic's cost over the optimum, or `None` if no grouping meets t.
fn cost_ratio(problem: &Problem, groupings: &[Vec<Group>], distances: &[f64]) -> Option<f64> {
    let mut optimum = f64::INFINITY;
    for (groups, &distance) in groupings.iter().zip(distances) {
        if distance <= problem.t + T_TOLERANCE {
            optimum = optimum.min(problem.total_cost(groups));
        }
    }
    if optimum.is_infinite() {
        let least_t = distances.iter().copied().fold(f64::INFINITY, f64::min);
        assert_eq!(solve(problem), Err(Unreachable { least_t }));
        return None;
    }
    let exact = solve(problem).unwrap();
    assert!((problem.total_cost(&exact) - optimum).abs() < 1e-9);
    let heuristic = solve_heuristically(problem).unwrap();
    assert_valid(problem, &heuristic);
    Some(problem.total_cost(&heuristic) / optimum)
}

#[test]
fn on_twelve_labels_the_heuristic_is_within_a_tenth_of_the_optimum() {
    let mut worst_ratio = 1.0_f64;
    for size in [2, 3, 4, 6] {
        let uniform = Problem::new(&[1; 12], true, size, None);
        let groupings = all_groupings(&uniform.all_labels(), size);
        let distances: Vec<f64> =
            groupings.iter().map(|groups| uniform.max_distance(groups)).collect();
        for seed in 0..10 {
            for factor in [0.9, 1.0, 1.5, 2.0] {
                let t = factor * uniform.t;
                let problem = Problem::new(&zipf_counts(12, seed), true, size, Some(t));
                if let Some(ratio) = cost_ratio(&problem, &groupings, &distances) {
                    worst_ratio = worst_ratio.max(ratio);
                }
            }
        }
    }
    println!("at worst {worst_ratio:.4} times the optimum");
    assert!(worst_ratio <= 1.1);
}

#[test]
fn column_generation_beats_local_search_alone() {
    let problem = Problem::new(&zipf_counts(100, 0), true, 2, None);
    let mut swapped = local_search::find_feasible(&problem);
    local_search::improve(&problem, &mut swapped);
    let generated = solve_heuristically(&problem).unwrap();
    assert!(problem.total_cost(&generated) < problem.total_cost(&swapped));
}

proptest! {
    #![proptest_config(crate::testing::seeded(150))]

    #[test]
    fn any_labels_meet_t_or_the_t_that_is_suggested(
        counts in prop::collection::vec(1..500_usize, 1..40),
        is_ordered: bool,
        size in 1..7_usize,
        t in prop::option::of(0.0..0.4),
    ) {
        let mut problem = Problem::new(&counts, is_ordered, size, t);
        if let Err(Unreachable { least_t }) = solve(&problem) {
            prop_assert!(t.is_some_and(|t| t < least_t));
            problem.t = least_t;
        }
        assert_valid(&problem, &solve(&problem).unwrap());
    }
}
