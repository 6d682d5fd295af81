use proptest::prelude::*;
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha20Rng;

use super::*;
use crate::matching::verify::earth_moved;

fn zipf(labels: usize, seed: u64) -> Vec<usize> {
    let mut counts = Vec::from_iter((1..=labels).map(|rank| 1_000_000 / rank));
    counts.shuffle(&mut ChaCha20Rng::seed_from_u64(seed));
    counts
}

#[track_caller]
fn check(problem: &Problem, groups: &[Group]) {
    let (labels, mut all) = (problem.weights.len(), groups.concat());
    all.sort_unstable();
    assert!(all.into_iter().eq(0..labels));
    for group in groups {
        assert!(
            group.len() >= problem.smallest
                && earth_moved(group, labels, problem.is_ordered) <= problem.t + 1e-8
        );
    }
}

/// Every way to split `labels` into groups of `size`.
fn groupings(labels: &[usize], size: usize) -> Vec<Vec<Group>> {
    if labels.is_empty() {
        return vec![Vec::new()];
    }
    let sets =
        (1..1_usize << labels.len()).step_by(2).filter(|set| set.count_ones() as usize == size);
    let starting_with = |set: usize| {
        let [group, rest] = [1, 0].map(|bit| {
            Vec::from_iter((0..labels.len()).filter(|at| set >> at & 1 == bit).map(|at| labels[at]))
        });
        groupings(&rest, size).into_iter().map(move |others| [vec![group.clone()], others].concat())
    };
    sets.flat_map(starting_with).collect()
}

#[test]
fn the_papers_example_has_distances_of_a_third_and_a_sixth() {
    let problem = Problem::new(&[1; 4], true, 2, Some(0.1));
    for (group, expected) in
        [([0, 1], 1.0 / 3.0), ([2, 3], 1.0 / 3.0), ([0, 3], 1.0 / 6.0), ([1, 2], 1.0 / 6.0)]
    {
        assert_eq!(problem.distance(&group), expected);
        assert!((earth_moved(&group, 4, true) - expected).abs() < 1e-12);
    }
    assert_eq!(problem.solve(), Err(1.0 / 6.0));
}

#[test]
fn on_twelve_labels_toggle_is_within_a_tenth_of_the_optimum() {
    let mut worst = 1.0_f64;
    for size in [2, 3, 4, 6] {
        let all = groupings(&Vec::from_iter(0..12), size);
        let usual = Problem::new(&[1; 12], true, size, None);
        let furthest = Vec::from_iter(all.iter().map(|groups| usual.furthest(groups)));
        for (seed, factor) in
            (0..10).flat_map(|seed| [0.9, 1.0, 1.5, 2.0].map(|factor| (seed, factor)))
        {
            let problem = Problem::new(&zipf(12, seed), true, size, Some(factor * usual.t));
            let close =
                all.iter().zip(&furthest).filter(|(_, furthest)| **furthest <= problem.t + SLACK);
            let Some(optimum) =
                close.map(|(groups, _)| problem.total_cost(groups)).reduce(f64::min)
            else {
                assert_eq!(problem.solve().err(), furthest.iter().copied().reduce(f64::min));
                continue;
            };
            let [exhaustive, toggled] = [problem.solve(), problem.toggle()].map(Result::unwrap);
            check(&problem, &toggled);
            assert!((problem.total_cost(&exhaustive) - optimum).abs() < 1e-9);
            worst = worst.max(problem.total_cost(&toggled) / optimum);
        }
    }
    println!("at worst {worst:.4} times the optimum");
    assert!(worst <= 1.1);
}

#[test]
fn generated_columns_beat_swaps_alone() {
    let problem = Problem::new(&zipf(100, 0), true, 2, None);
    let mut swapped = swaps::closest(&problem);
    swaps::improve(&problem, &mut swapped);
    assert!(problem.total_cost(&problem.toggle().unwrap()) < problem.total_cost(&swapped));
}

proptest! {
    #![proptest_config(crate::seeded(150))]

    #[test]
    fn any_labels_meet_t_or_the_t_that_is_offered(counts in prop::collection::vec(1..500_usize, 1..40), is_ordered: bool, size in 1..7_usize, t in prop::option::of(0.0..0.4)) {
        let mut problem = Problem::new(&counts, is_ordered, size, t);
        if let Err(offered) = problem.solve() {
            prop_assert!(t.is_some_and(|t| t < offered));
            problem.t = offered;
        }
        check(&problem, &problem.solve().unwrap());
    }
}
