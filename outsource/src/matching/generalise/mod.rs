//! Puts one attribute's labels into groups that are t-close, and as cheap to search as may be.
//!
//! A group is t-close if the earth mover's distance from its labels to all labels is at most t,
//! with each label weighing the same. Its cost is the square of how often its labels occur.

mod columns;
mod exhaustive;
mod swaps;
#[cfg(test)]
mod tests;

/// Allows for a t that was copied from a message, or rounded.
const SLACK: f64 = 1e-9;

/// The labels' places in their order, rising.
pub(super) type Group = Vec<usize>;

pub(super) struct Problem {
    /// How often each label occurs, with a mean of 1 for a group.
    weights: Vec<f64>,
    /// Numbers are as far apart as their places. Any two categories are equally far apart.
    is_ordered: bool,
    /// The sizes that a group may have, which differ if groups cannot divide the labels evenly.
    smallest: usize,
    largest: usize,
    pub t: f64,
}

impl Problem {
    /// Without a `t`, takes the one that evenly spaced groups meet. That is the paper's default.
    pub fn new(counts: &[usize], is_ordered: bool, size: usize, t: Option<f64>) -> Self {
        let (labels, groups) = (counts.len(), (counts.len() / size).max(1));
        let mean = counts.iter().sum::<usize>() as f64 / groups as f64;
        let weights = counts.iter().map(|&count| count as f64 / mean).collect();
        let mut problem = Self {
            weights,
            is_ordered,
            smallest: labels / groups,
            largest: labels.div_ceil(groups),
            t: 0.0,
        };
        problem.t = t.unwrap_or_else(|| {
            problem.furthest(&problem.spaced(&Vec::from_iter(0..labels), false))
        });
        problem
    }

    /// Fails with the least t that it can meet.
    pub fn solve(&self) -> Result<Vec<Group>, f64> {
        if self.weights.len() <= exhaustive::MOST_LABELS {
            exhaustive::solve(self)
        } else {
            self.toggle()
        }
    }

    /// The paper's TOGGLE: from a grouping that meets t, by column generation.
    fn toggle(&self) -> Result<Vec<Group>, f64> {
        let mut start = swaps::closest(self);
        if !self.admits_all(&start) {
            return Err(self.furthest(&start));
        }
        swaps::improve(self, &mut start);
        let generated = columns::generate(self, &start).filter(|groups| self.admits_all(groups));
        Ok(generated
            .filter(|groups| self.total_cost(groups) < self.total_cost(&start))
            .unwrap_or(start))
    }

    /// In order, it is the area between the two cumulative distributions.
    fn distance(&self, group: &[usize]) -> f64 {
        let (labels, size) = (self.weights.len() as i64, group.len() as i64);
        if !self.is_ordered || labels == 1 {
            return 1.0 - size as f64 / labels as f64;
        }
        // The sum of |level − x · size| over all x below `end`.
        let area = |level: i64, end: i64| {
            let signed = |end: i64| end * level - size * end * (end - 1) / 2;
            2 * signed(end.min(level / size + 1)) - signed(end)
        };
        let (mut total, mut start) = (0, 0);
        for (below, end) in (0..).zip(group.iter().map(|&label| label as i64 + 1).chain([labels])) {
            total += area(below * labels, end) - area(below * labels, start);
            start = end;
        }
        total as f64 / (size * labels * (labels - 1)) as f64
    }

    /// By how much a group misses t.
    fn excess(&self, group: &[usize]) -> f64 {
        (self.distance(group) - self.t - SLACK).max(0.0)
    }

    fn admits_all(&self, groups: &[Group]) -> bool {
        groups.iter().all(|group| self.excess(group) == 0.0)
    }

    pub fn furthest(&self, groups: &[Group]) -> f64 {
        groups.iter().map(|group| self.distance(group)).fold(0.0, f64::max)
    }

    fn weight(&self, group: &[usize]) -> f64 {
        group.iter().map(|&label| self.weights[label]).sum()
    }

    fn total_cost(&self, groups: &[Group]) -> f64 {
        groups.iter().map(|group| self.weight(group).powi(2)).sum()
    }

    /// Deals out `labels` in turn. If `is_staggered`, each round starts at a later group, so that
    /// no group gets the first label of every round.
    fn spaced(&self, labels: &[usize], is_staggered: bool) -> Vec<Group> {
        let count = labels.len() / self.smallest;
        let mut groups = vec![Vec::new(); count];
        for (at, &label) in labels.iter().enumerate() {
            let lead = if is_staggered { at / count * count / self.smallest } else { 0 };
            groups[(at + lead) % count].push(label);
        }
        groups
    }
}

/// `group` with one label in place of another.
fn replaced<'a>(group: &[usize], out: usize, into: usize, buffer: &'a mut Group) -> &'a [usize] {
    buffer.clear();
    buffer.extend(group.iter().filter(|&&label| label != out));
    buffer.insert(buffer.partition_point(|&label| label < into), into);
    buffer
}
