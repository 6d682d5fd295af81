//! Grouping as set partitioning, solved by column generation and then rounded.
//!
//! A linear program covers each label once with fractions of the groups that are known so far, its
//! *columns*. Its dual solution puts a *price* on each label. A group that costs less than the sum
//! of its labels' prices would improve the cover, so local search looks for such groups to add.

use std::collections::BTreeSet;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT};

use super::local_search;
use super::problem::{Group, Problem, with_replacement};

/// The time to solve a linear program can grow with the cube of its labels.
const MAX_LABELS: usize = 1200;
const MAX_ROUNDS: usize = 12;
const MAX_SOLVER_ITERATIONS: u32 = 50;
/// How many labels of a column may be replaced in the search for a new one.
const MAX_REPLACEMENTS: usize = 4;
/// Both the least fraction that counts as used, and the least saving that is worth a new column.
const TOLERANCE: f64 = 1e-4;

/// A group that the fractional cover uses.
struct UsedColumn {
    group: Group,
    fraction: f64,
}

struct Relaxation {
    /// For each label.
    prices: Vec<f64>,
    used_columns: Vec<UsedColumn>,
}

/// Returns `None` if there are too many labels, or if the solver fails. The result may miss t,
/// since rounding leaves some labels over, and swaps cannot always repair their groups.
pub(super) fn solve(problem: &Problem, initial_groups: &[Group]) -> Option<Vec<Group>> {
    if problem.label_count() > MAX_LABELS {
        return None;
    }
    let mut columns: BTreeSet<Group> = initial_groups.iter().cloned().collect();
    let mut used_columns = Vec::new();
    for _ in 0..MAX_ROUNDS {
        let relaxation = solve_relaxation(problem, &columns)?;
        used_columns = relaxation.used_columns;
        let mut has_new_column = false;
        for used in &used_columns {
            if let Some(column) = find_column_near(&used.group, problem, &relaxation.prices) {
                has_new_column |= columns.insert(column);
            }
        }
        if !has_new_column {
            break;
        }
    }
    let mut groups = round(problem, used_columns);
    local_search::improve(problem, &mut groups);
    Some(groups)
}

/// Solves the dual program: maximise the sum of the prices, such that no column's labels are priced
/// above its cost. The multipliers of those constraints are the columns' fractions.
fn solve_relaxation(problem: &Problem, columns: &BTreeSet<Group>) -> Option<Relaxation> {
    let label_count = problem.label_count();
    let mut constraints = Vec::new();
    let mut labels = Vec::new();
    for (constraint, group) in columns.iter().enumerate() {
        for &label in group {
            constraints.push(constraint);
            labels.push(label);
        }
    }
    let ones = vec![1.0; labels.len()];
    let membership =
        CscMatrix::new_from_triplets(columns.len(), label_count, constraints, labels, ones);
    let costs: Vec<f64> = columns.iter().map(|group| problem.cost(group)).collect();

    // The solver minimises, so each price counts as -1.
    let linear_objective = vec![-1.0; label_count];
    let quadratic_objective = CscMatrix::zeros((label_count, label_count));
    let settings = DefaultSettings {
        verbose: false,
        max_iter: MAX_SOLVER_ITERATIONS,
        ..DefaultSettings::default()
    };
    let mut solver = DefaultSolver::new(
        &quadratic_objective,
        &linear_objective,
        &membership,
        &costs,
        &[NonnegativeConeT(columns.len())],
        settings,
    )
    .ok()?;
    solver.solve();

    let mut used_columns = Vec::new();
    for (group, &fraction) in columns.iter().zip(&solver.solution.z) {
        if fraction > TOLERANCE {
            used_columns.push(UsedColumn { group: group.clone(), fraction });
        }
    }
    Some(Relaxation { prices: solver.solution.x, used_columns })
}

/// The pricing step. Replaces labels of `start` one at a time, each time for the best *saving*,
/// which is a group's price less its cost. Returns the group if that ends up saving anything.
fn find_column_near(start: &Group, problem: &Problem, prices: &[f64]) -> Option<Group> {
    let price_of = |group: &[usize]| group.iter().map(|&label| prices[label]).sum::<f64>();
    let mut group = start.clone();
    let mut best_saving = price_of(&group) - problem.cost(&group);
    let mut buffer = Vec::new();
    for _ in 0..group.len().min(MAX_REPLACEMENTS) {
        let price = price_of(&group);
        let weight = problem.weight(&group);
        let mut best_neighbour = None;
        for added in (0..prices.len()).filter(|label| group.binary_search(label).is_err()) {
            for &removed in &group {
                let new_price = price + prices[added] - prices[removed];
                let new_weight = weight + problem.weights[added] - problem.weights[removed];
                let saving = new_price - new_weight.powi(2);
                if saving > best_saving
                    && problem.is_t_close(with_replacement(&group, removed, added, &mut buffer))
                {
                    best_saving = saving;
                    best_neighbour = Some(buffer.clone());
                }
            }
        }
        let Some(neighbour) = best_neighbour else { break };
        group = neighbour;
    }
    (best_saving > TOLERANCE).then_some(group)
}

/// Takes disjoint columns from the largest fraction down, and deals out the labels that are left.
fn round(problem: &Problem, mut columns: Vec<UsedColumn>) -> Vec<Group> {
    let divides_into_groups =
        |label_count: usize| label_count / problem.min_size * problem.max_size >= label_count;
    columns.sort_by(|a, b| b.fraction.total_cmp(&a.fraction));
    let mut ungrouped: BTreeSet<usize> = (0..problem.label_count()).collect();
    let mut groups = Vec::new();
    for UsedColumn { group, .. } in columns {
        let is_disjoint = group.iter().all(|label| ungrouped.contains(label));
        if is_disjoint && divides_into_groups(ungrouped.len() - group.len()) {
            for label in &group {
                ungrouped.remove(label);
            }
            groups.push(group);
        }
    }
    let ungrouped: Vec<usize> = ungrouped.into_iter().collect();
    groups.extend(problem.staggered_round_robin(&ungrouped));
    groups
}
