use std::collections::BinaryHeap;
use std::num::NonZeroU32;

use serde::Deserialize;

use crate::pipeline::stage::JobFacts;
use crate::{Batch, Hop, Stage};

const REFINEMENTS: usize = 20;

/// Replaces messages by the means of a few groups, each of close values.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Combine {
    /// The most groups there may be; 1 if left out.
    combiners: Option<NonZeroU32>,
}

impl Stage for Combine {
    fn apply(&self, batch: &mut Batch, _: &mut Hop) -> Result<(), String> {
        batch.ungroup();
        let messages = || batch.values.chunks_exact(batch.width);
        let groups = match self.combiners.map_or(1, NonZeroU32::get) {
            1 => vec![0; batch.len()],
            most => {
                let keys: Vec<f64> = messages().map(|message| message.iter().sum()).collect();
                let starts = group_starts(&keys, most as usize);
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
        (batch.values, batch.groups) = (sums, Some(groups));
        let sizes = batch.group_sizes();
        for (sum, size) in batch.values.chunks_exact_mut(batch.width).zip(sizes) {
            sum.iter_mut().for_each(|value| *value /= f64::from(size));
        }
        Ok(())
    }

    fn check_job(&self, job: &JobFacts) -> Result<(), String> {
        super::require_sums(job)
    }
}

/// The smallest key of each of at most `most` groups, by k-means in one dimension.
fn group_starts(keys: &[f64], most: usize) -> Vec<f64> {
    let mut sorted = keys.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let mut distinct = sorted.clone();
    distinct.dedup_by(|a, b| a.total_cmp(b).is_eq());
    if distinct.len() <= most {
        return distinct;
    }
    let mut sum_below = vec![0.0];
    sorted.iter().enumerate().for_each(|(at, key)| sum_below.push(sum_below[at] + key));
    let mean =
        |start: usize, end: usize| (sum_below[end] - sum_below[start]) / (end - start) as f64;
    let position = |key: f64| sorted.partition_point(|other| other.total_cmp(&key).is_lt());

    // Start by splitting, at its mean, whichever group that helps most. Messages have heavy tails,
    // and an even start would leave the tail too few groups.
    let split = |start: usize, end: usize| {
        let at = Some(position(mean(start, end))).filter(|&at| start < at && at < end)?;
        let balance = (at - start) as f64 * (end - at) as f64 / (end - start) as f64;
        Some(((balance * (mean(at, end) - mean(start, at)).powi(2)).to_bits(), start, at, end))
    };
    let mut splits = BinaryHeap::from_iter(split(0, sorted.len()));
    let mut starts = vec![0];
    while starts.len() < most
        && let Some((_, start, at, end)) = splits.pop()
    {
        starts.push(at);
        splits.extend(split(start, at).into_iter().chain(split(at, end)));
    }
    starts.sort_unstable();

    for _ in 0..REFINEMENTS {
        let ends = starts[1..].iter().copied().chain([sorted.len()]);
        let means: Vec<f64> =
            starts.iter().zip(ends).map(|(&start, end)| mean(start, end)).collect();
        let between = means.windows(2).map(|two| position(two[0].midpoint(two[1])));
        starts = between.filter(|&start| start < sorted.len()).chain([0]).collect();
        starts.sort_unstable();
        starts.dedup();
    }
    starts.into_iter().map(|start| sorted[start]).collect()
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
