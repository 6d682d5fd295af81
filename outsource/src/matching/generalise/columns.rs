//! Column generation. A linear program covers each label once with fractions of known groups. Its
//! duals put a price on each label, and local search finds groups that cost less than their prices.

use std::collections::BTreeSet;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT};

use super::{Group, Problem, replaced, swaps};

/// A program's time can grow with the cube of its labels, so past this only swaps are used.
const MOST_LABELS: usize = 1200;
const MOST_ROUNDS: usize = 12;
/// Both the least fraction that counts as used, and the least saving worth another round.
const TOLERANCE: f64 = 1e-4;

/// The result may miss t, if the labels that rounding leaves over cannot be mended.
pub(super) fn generate(problem: &Problem, start: &[Group]) -> Option<Vec<Group>> {
    (problem.weights.len() <= MOST_LABELS).then_some(())?;
    let (mut columns, mut used) = (BTreeSet::from_iter(start.iter().cloned()), Vec::new());
    for _ in 0..MOST_ROUNDS {
        let (prices, fractions) = relaxation(problem, &columns)?;
        used = fractions
            .into_iter()
            .zip(columns.iter().cloned())
            .filter(|column| column.0 > TOLERANCE)
            .collect();
        let known = columns.len();
        columns.extend(used.iter().filter_map(|(_, group)| priced(problem, &prices, group)));
        if columns.len() == known {
            break;
        }
    }
    let mut groups = rounded(problem, used);
    swaps::improve(problem, &mut groups);
    Some(groups)
}

/// Solves the dual: the highest prices at which no column is worth more than it costs. Returns
/// those, and each column's fraction.
fn relaxation(problem: &Problem, columns: &BTreeSet<Group>) -> Option<(Vec<f64>, Vec<f64>)> {
    let count = problem.weights.len();
    let entries = columns
        .iter()
        .enumerate()
        .flat_map(|(row, group)| group.iter().map(move |&label| (row, label)));
    let (rows, labels): (Vec<_>, Vec<_>) = entries.unzip();
    let ones = vec![1.0; rows.len()];
    let members = CscMatrix::new_from_triplets(columns.len(), count, rows, labels, ones);
    let costs = Vec::from_iter(columns.iter().map(|group| problem.weight(group).powi(2)));
    let settings = DefaultSettings { verbose: false, max_iter: 50, ..DefaultSettings::default() };
    let cones = [NonnegativeConeT(columns.len())];
    let mut solver = DefaultSolver::new(
        &CscMatrix::zeros((count, count)),
        &vec![-1.0; count],
        &members,
        &costs,
        &cones,
        settings,
    )
    .ok()?;
    solver.solve();
    Some((solver.solution.x, solver.solution.z))
}

/// Replaces labels of `group` for as long as that saves anything.
fn priced(problem: &Problem, prices: &[f64], group: &Group) -> Option<Group> {
    let (mut group, mut buffer) = (group.clone(), Vec::new());
    let price = |group: &[usize]| group.iter().map(|&label| prices[label]).sum::<f64>();
    let mut saving = price(&group) - problem.weight(&group).powi(2);
    for _ in 0..group.len().min(4) {
        let (weight, price, mut best) = (problem.weight(&group), price(&group), None);
        for into in (0..prices.len()).filter(|label| group.binary_search(label).is_err()) {
            for &out in &group {
                let after = price + prices[into]
                    - prices[out]
                    - (weight + problem.weights[into] - problem.weights[out]).powi(2);
                if after > saving && problem.excess(replaced(&group, out, into, &mut buffer)) == 0.0
                {
                    (saving, best) = (after, Some(buffer.clone()));
                }
            }
        }
        let Some(better) = best else { break };
        group = better;
    }
    (saving > TOLERANCE).then_some(group)
}

/// Takes whole groups by falling fraction, and deals out the labels that are left.
fn rounded(problem: &Problem, mut used: Vec<(f64, Group)>) -> Vec<Group> {
    used.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut left, mut groups) = (BTreeSet::from_iter(0..problem.weights.len()), Vec::new());
    let can_be_dealt = |labels: usize| labels / problem.smallest * problem.largest >= labels;
    for (_, group) in used {
        if group.iter().all(|label| left.contains(label)) && can_be_dealt(left.len() - group.len())
        {
            left.retain(|label| !group.contains(label));
            groups.push(group);
        }
    }
    groups.extend(problem.spaced(&Vec::from_iter(left), true));
    groups
}
