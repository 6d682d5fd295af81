//! The constraints and the objective of grouping.

/// Allows for a t that was rounded, or copied from a message.
pub(super) const T_TOLERANCE: f64 = 1e-9;

/// A sorted set of labels. Here a label is its position among its attribute's labels.
pub type Group = Vec<usize>;

pub struct Problem {
    /// How often each label occurs, scaled so that a group's mean weight is 1.
    pub(super) weights: Vec<f64>,
    /// If so, labels are as far apart as their positions. If not, any two are equally far apart.
    pub is_ordered: bool,
    /// The sizes that a group may have. They differ if the labels cannot be divided evenly.
    pub(super) min_size: usize,
    pub(super) max_size: usize,
    pub t: f64,
}

/// No grouping was found that meets t.
#[derive(Debug, PartialEq)]
pub struct Unreachable {
    /// The t of the closest grouping that was found.
    pub least_t: f64,
}

impl Problem {
    /// `counts` says how often each label occurs. Without a `t`, this takes the one that evenly
    /// spaced groups meet, as the paper does.
    pub fn new(counts: &[usize], is_ordered: bool, group_size: usize, t: Option<f64>) -> Self {
        let label_count = counts.len();
        let group_count = (label_count / group_size).max(1);
        let occurrences_per_group = counts.iter().sum::<usize>() as f64 / group_count as f64;
        let mut problem = Self {
            weights: counts.iter().map(|&count| count as f64 / occurrences_per_group).collect(),
            is_ordered,
            min_size: label_count / group_count,
            max_size: label_count.div_ceil(group_count),
            t: 0.0,
        };
        problem.t =
            t.unwrap_or_else(|| problem.max_distance(&problem.round_robin(&problem.all_labels())));
        problem
    }

    pub(super) fn label_count(&self) -> usize {
        self.weights.len()
    }

    pub(super) fn all_labels(&self) -> Vec<usize> {
        (0..self.label_count()).collect()
    }

    /// The earth mover's distance from `group` to all the labels.
    pub(super) fn distance(&self, group: &[usize]) -> f64 {
        let label_count = self.label_count() as i64;
        let size = group.len() as i64;
        if !self.is_ordered || label_count == 1 {
            return 1.0 - size as f64 / label_count as f64;
        }
        // On a line, it is the area between the two cumulative distributions. Scaled to integers,
        // that of all labels is x · size after x labels. The group's is a staircase, which rises by
        // `label_count` after each member.
        let mut area = 0;
        let mut stair_start = 0;
        let mut stair_height = 0;
        for stair_end in group.iter().map(|&label| label as i64 + 1).chain([label_count]) {
            area += area_before(stair_end, stair_height, size);
            area -= area_before(stair_start, stair_height, size);
            stair_start = stair_end;
            stair_height += label_count;
        }
        area as f64 / (size * label_count * (label_count - 1)) as f64
    }

    pub fn max_distance(&self, groups: &[Group]) -> f64 {
        groups.iter().map(|group| self.distance(group)).fold(0.0, f64::max)
    }

    /// By how much `group` exceeds t, or 0 if it does not.
    pub(super) fn excess(&self, group: &[usize]) -> f64 {
        (self.distance(group) - self.t - T_TOLERANCE).max(0.0)
    }

    pub(super) fn is_t_close(&self, group: &[usize]) -> bool {
        self.excess(group) == 0.0
    }

    pub(super) fn is_feasible(&self, groups: &[Group]) -> bool {
        groups.iter().all(|group| self.is_t_close(group))
    }

    pub(super) fn weight(&self, group: &[usize]) -> f64 {
        group.iter().map(|&label| self.weights[label]).sum()
    }

    pub(super) fn cost(&self, group: &[usize]) -> f64 {
        self.weight(group).powi(2)
    }

    pub(super) fn total_cost(&self, groups: &[Group]) -> f64 {
        groups.iter().map(|group| self.cost(group)).sum()
    }

    /// Deals `labels` out to groups in turn, which spaces each group's labels evenly.
    pub(super) fn round_robin(&self, labels: &[usize]) -> Vec<Group> {
        self.deal(labels, false)
    }

    /// As [`Problem::round_robin`], but each round starts at a later group, so that no group gets
    /// the lowest label of every round.
    pub(super) fn staggered_round_robin(&self, labels: &[usize]) -> Vec<Group> {
        self.deal(labels, true)
    }

    fn deal(&self, labels: &[usize], is_staggered: bool) -> Vec<Group> {
        let group_count = labels.len() / self.min_size;
        let mut groups = vec![Vec::new(); group_count];
        for (turn, &label) in labels.iter().enumerate() {
            let round = turn / group_count;
            let offset = if is_staggered { round * group_count / self.min_size } else { 0 };
            groups[(turn + offset) % group_count].push(label);
        }
        groups
    }
}

/// The sum of |height − x · slope| over all x in `0..end`.
fn area_before(end: i64, height: i64, slope: i64) -> i64 {
    let signed_sum = |end: i64| end * height - slope * end * (end - 1) / 2;
    let first_negative = height / slope + 1;
    let positive_part = signed_sum(end.min(first_negative));
    let negative_part = signed_sum(end) - positive_part;
    positive_part - negative_part
}

/// `group` with `added` in place of `removed`. It is built in `buffer`, to spare hot loops an
/// allocation.
pub(super) fn with_replacement<'a>(
    group: &[usize],
    removed: usize,
    added: usize,
    buffer: &'a mut Group,
) -> &'a [usize] {
    buffer.clear();
    buffer.extend(group.iter().filter(|&&label| label != removed));
    buffer.insert(buffer.partition_point(|&label| label < added), added);
    buffer
}
