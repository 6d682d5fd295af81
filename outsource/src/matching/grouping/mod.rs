//! Partitions one attribute's labels into groups that are t-close, and as cheap to search as
//! possible.
//!
//! A group is *t-close* if the earth mover's distance from its labels to all the labels is at most
//! t, with each label weighing the same. Its *cost* is the square of how often its labels occur: it
//! is asked for that often, and then that many vertices are candidates.

mod column_generation;
mod exact;
mod local_search;
mod problem;
#[cfg(test)]
mod tests;

use self::problem::Group;
pub(super) use self::problem::{Problem, Unreachable};

pub(super) fn solve(problem: &Problem) -> Result<Vec<Group>, Unreachable> {
    if problem.label_count() <= exact::MAX_LABELS {
        exact::solve(problem)
    } else {
        solve_heuristically(problem)
    }
}

/// The paper's TOGGLE: finds any grouping that meets t, and improves it by column generation.
fn solve_heuristically(problem: &Problem) -> Result<Vec<Group>, Unreachable> {
    let mut groups = local_search::find_feasible(problem);
    if !problem.is_feasible(&groups) {
        return Err(Unreachable { least_t: problem.max_distance(&groups) });
    }
    local_search::improve(problem, &mut groups);
    if let Some(generated) = column_generation::solve(problem, &groups)
        && problem.is_feasible(&generated)
        && problem.total_cost(&generated) < problem.total_cost(&groups)
    {
        return Ok(generated);
    }
    Ok(groups)
}
