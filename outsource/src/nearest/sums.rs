//! The approximate mode, in which the server compares sums of two encrypted hops.

use std::collections::{BTreeMap, BTreeSet};

use super::entry::Entry;
use super::front::Candidate;

/// A path, and about how long it is in some unit.
type Estimated<'a> = (&'a Candidate, f64);

/// The candidates of the `count` vertices that seem nearest.
pub(super) fn nearest(candidates: &[Candidate], count: usize) -> Vec<Candidate> {
    let mut best = BTreeMap::new();
    for path in candidates.iter().zip(estimated_sums(candidates)) {
        let known = best.entry(path.0.vertex).or_insert(path);
        if !seems_no_longer(*known, path) {
            *known = path;
        }
    }
    let in_order = sorted(best.into_values(), seems_no_longer);
    let chosen = BTreeSet::from_iter(in_order.iter().take(count).map(|path| path.0.vertex));
    candidates.iter().filter(|path| chosen.contains(&path.vertex)).copied().collect()
}

/// The library's sort may panic if comparisons contradict each other, as a client's tokens can make them.
fn sorted<T: Copy>(items: impl Iterator<Item = T>, precedes: impl Fn(T, T) -> bool) -> Vec<T> {
    let mut sorted = Vec::new();
    for item in items {
        sorted.insert(sorted.partition_point(|&known| precedes(known, item)), item);
    }
    sorted
}

/// The paper's Algorithm 7. Where that makes a blind guess, the estimates decide.
fn seems_no_longer((one, estimate): Estimated, (other, rival): Estimated) -> bool {
    let ([a, b], [c, d]) = (shorter_first(one), shorter_first(other));
    match (a.compare(c).is_le(), b.compare(d).is_le()) {
        (true, true) => true,
        (false, false) => false,
        (true, false) if is_outer_longer([a, b], [c, d]) => false,
        (false, true) if is_outer_longer([c, d], [a, b]) => true,
        _ => estimate <= rival,
    }
}

fn shorter_first(Candidate { hops: [first, second], .. }: &Candidate) -> [&Entry; 2] {
    if first.compare(second).is_le() { [first, second] } else { [second, first] }
}

/// For a ≤ c ≤ d ≤ b: whether the halves show that a + b is the greater sum.
fn is_outer_longer([a, b]: [&Entry; 2], [c, d]: [&Entry; 2]) -> bool {
    d.compare_with_half(b).is_le()
        || (a.compare_with_half(d).is_ge() && c.compare_with_half(b).is_le())
}

fn estimated_sums(candidates: &[Candidate]) -> Vec<f64> {
    let hops = BTreeMap::from_iter(
        candidates.iter().flat_map(|path| &path.hops).map(|hop| (hop.sealed(), hop)),
    );
    let hops = sorted(hops.into_values(), |a, b| a.compare(b).is_le());
    let below_half = |hop: &&Entry| hops.partition_point(|low| low.compare_with_half(hop).is_le());
    let lengths = doubled(hops.iter().map(below_half).collect());
    let length_of = BTreeMap::from_iter(hops.iter().map(|hop| hop.sealed()).zip(lengths));
    let sum = |path: &Candidate| path.hops.iter().map(|hop| length_of[&hop.sealed()]).sum();
    candidates.iter().map(sum).collect()
}

/// Rising lengths, given how many are below the half of each. A length is twice something in the gap
/// where its half falls, and halves that share a gap are spread evenly over it.
fn doubled(mut gaps: Vec<usize>) -> Vec<f64> {
    gaps.sort_unstable();
    let mut lengths = Vec::with_capacity(gaps.len());
    for run in gaps.chunk_by(usize::eq) {
        let gap = run[0].min(lengths.len());
        let low = gap.checked_sub(1).map_or(0.5, |below| lengths[below]);
        let high = lengths.get(gap).copied().unwrap_or(if gap == 0 { 1.0 } else { 1.5 * low });
        let step = (high - low) / (run.len() + 1) as f64;
        lengths.extend((1..=run.len()).map(|place| 2.0 * (low + place as f64 * step)));
    }
    lengths
}
