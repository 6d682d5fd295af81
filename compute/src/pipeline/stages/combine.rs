use std::collections::BinaryHeap;
use std::num::NonZeroU32;

use serde::Deserialize;

use crate::pipeline::batch::Batch;
use crate::pipeline::stage::{JobFacts, Stage, StageContext};

const LLOYD_ITERATIONS: usize = 20;

/// Replaces messages by the means of a few groups, each of close values.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(in crate::pipeline) struct Combine {
    /// The most groups there may be; 1 if left out.
    combiners: Option<NonZeroU32>,
}

impl Stage for Combine {
    fn apply(&self, batch: &mut Batch, _: &mut StageContext) -> Result<(), String> {
        batch.ungroup();
        let messages = || batch.values.chunks_exact(batch.width);
        let groups = match self.combiners.map_or(1, NonZeroU32::get) {
            1 => vec![0; batch.len()],
            max_groups => {
                let keys: Vec<f64> = messages().map(|message| message.iter().sum()).collect();
                let starts = group_starts(&keys, max_groups as usize);
                let group = |key| starts.partition_point(|start| start.total_cmp(key).is_le()) - 1;
                keys.iter().map(|key| group(key) as u32).collect()
            }
        };
        let count = groups.iter().max().map_or(0, |&last| last as usize + 1);
        let mut sums = vec![0.0; count * batch.width];
        for (&group, message) in groups.iter().zip(messages()) {
            let sum = &mut sums[group as usize * batch.width..];
            sum.iter_mut().zip(message).for_each(|(sum, value)| *sum += value);
        }
        batch.values = sums;
        batch.groups = Some(groups);
        let sizes = batch.group_sizes();
        for (sum, size) in batch.values.chunks_exact_mut(batch.width).zip(sizes) {
            sum.iter_mut().for_each(|value| *value /= f64::from(size));
        }
        Ok(())
    }

    fn check_job(&self, job: &JobFacts) -> Result<(), String> {
        job.require_sum_combiner()
    }
}

/// The smallest key of each of at most `max_groups` groups, by k-means in one dimension.
fn group_starts(keys: &[f64], max_groups: usize) -> Vec<f64> {
    let keys = SortedKeys::new(keys);
    let mut distinct = keys.sorted.clone();
    distinct.dedup_by(|a, b| a.total_cmp(b).is_eq());
    if distinct.len() <= max_groups {
        return distinct;
    }
    let mut starts = keys.bisect(max_groups);
    for _ in 0..LLOYD_ITERATIONS {
        starts = keys.lloyd_iteration(&starts);
    }
    starts.into_iter().map(|start| keys.sorted[start]).collect()
}

/// In one dimension a group is a range of the sorted keys, and is given by where it starts.
struct SortedKeys {
    sorted: Vec<f64>,
    prefix_sums: Vec<f64>,
}

/// Cuts `start..end` at `middle`. The greatest has the greatest gain.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Split {
    /// The bits of the fall in squared error, which order as that does.
    gain: u64,
    start: usize,
    middle: usize,
    end: usize,
}

impl SortedKeys {
    fn new(keys: &[f64]) -> Self {
        let mut sorted = keys.to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        let mut prefix_sums = vec![0.0];
        for (position, key) in sorted.iter().enumerate() {
            prefix_sums.push(prefix_sums[position] + key);
        }
        Self { sorted, prefix_sums }
    }

    fn mean(&self, start: usize, end: usize) -> f64 {
        (self.prefix_sums[end] - self.prefix_sums[start]) / (end - start) as f64
    }

    fn position(&self, key: f64) -> usize {
        self.sorted.partition_point(|other| other.total_cmp(&key).is_lt())
    }

    /// Again and again, splits at its mean the group for which that gains most. Messages have heavy
    /// tails, and an even start would leave the tail too few groups.
    fn bisect(&self, max_groups: usize) -> Vec<usize> {
        let mut splits = BinaryHeap::from_iter(self.split(0, self.sorted.len()));
        let mut starts = vec![0];
        while starts.len() < max_groups
            && let Some(Split { start, middle, end, .. }) = splits.pop()
        {
            starts.push(middle);
            splits.extend(self.split(start, middle));
            splits.extend(self.split(middle, end));
        }
        starts.sort_unstable();
        starts
    }

    fn split(&self, start: usize, end: usize) -> Option<Split> {
        let middle = self.position(self.mean(start, end));
        if middle <= start || middle >= end {
            return None;
        }
        let balance = (middle - start) as f64 * (end - middle) as f64 / (end - start) as f64;
        let gain = balance * (self.mean(middle, end) - self.mean(start, middle)).powi(2);
        Some(Split { gain: gain.to_bits(), start, middle, end })
    }

    /// Moves each boundary to halfway between the means on its two sides.
    fn lloyd_iteration(&self, starts: &[usize]) -> Vec<usize> {
        let ends = starts[1..].iter().copied().chain([self.sorted.len()]);
        let means: Vec<f64> =
            starts.iter().zip(ends).map(|(&start, end)| self.mean(start, end)).collect();
        let boundaries = means.windows(2).map(|pair| self.position(pair[0].midpoint(pair[1])));
        let mut starts: Vec<_> =
            boundaries.filter(|&start| start < self.sorted.len()).chain([0]).collect();
        starts.sort_unstable();
        starts.dedup();
        starts
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn close_values_share_a_group() {
        let keys = [100.0, 1.0, 1.1, 10.0, 1.2, 1.0, 10.5, 1.3, 101.0, 1.0];
        assert_eq!(group_starts(&keys, 3), [1.0, 10.0, 100.0]);
        assert_eq!(group_starts(&[2.0, 1.0, 2.0], 3), [1.0, 2.0]);
        assert_eq!(group_starts(&[f64::NAN, 1.0, f64::INFINITY, 3.0], 2)[0], 1.0);
    }
}
