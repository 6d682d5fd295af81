//! Approximate ranking, in which the server itself picks the nearest vertices.
//!
//! That takes comparing the sums of two encrypted hops. The order of the hops and of their halves
//! settles many such comparisons. For the rest, each hop's length is estimated from where its half
//! falls among the other hops.

use std::collections::{BTreeMap, BTreeSet};

use super::entry::Entry;
use super::hop_cipher::HopCiphertext;
use super::skyband::Candidate;

#[derive(Clone, Copy)]
struct EstimatedPath<'a> {
    candidate: &'a Candidate,
    /// In an arbitrary unit, which is the same for all paths of a query.
    length: f64,
}

/// All the candidates that lead to the `count` targets that seem nearest.
pub(super) fn keep_nearest(candidates: &[Candidate], count: usize) -> Vec<Candidate> {
    let hop_lengths = estimate_hop_lengths(candidates);
    let mut shortest_by_target = BTreeMap::new();
    for candidate in candidates {
        let length = candidate.hops.iter().map(|hop| hop_lengths[&hop.hop_ciphertext()]).sum();
        let path = EstimatedPath { candidate, length };
        let shortest = shortest_by_target.entry(candidate.target).or_insert(path);
        if !seems_no_longer(*shortest, path) {
            *shortest = path;
        }
    }
    let ranked = insertion_sort(shortest_by_target.into_values(), seems_no_longer);
    let nearest: BTreeSet<u32> =
        ranked.iter().take(count).map(|path| path.candidate.target).collect();
    candidates.iter().filter(|candidate| nearest.contains(&candidate.target)).copied().collect()
}

/// The standard sort may panic if the order is not total, and a client's tokens can make it so.
fn insertion_sort<T: Copy>(
    items: impl Iterator<Item = T>,
    precedes: impl Fn(T, T) -> bool,
) -> Vec<T> {
    let mut sorted = Vec::new();
    for item in items {
        let position = sorted.partition_point(|&earlier| precedes(earlier, item));
        sorted.insert(position, item);
    }
    sorted
}

/// A path's two hops, by their length.
#[derive(Clone, Copy)]
struct SortedHops<'a> {
    short: &'a Entry,
    long: &'a Entry,
}

impl<'a> SortedHops<'a> {
    fn of(candidate: &'a Candidate) -> Self {
        let [first, second] = &candidate.hops;
        if first.compare(second).is_le() {
            Self { short: first, long: second }
        } else {
            Self { short: second, long: first }
        }
    }
}

/// The paper's Algorithm 7, except that the estimates decide where it would guess blindly.
fn seems_no_longer(path: EstimatedPath, other: EstimatedPath) -> bool {
    let hops = SortedHops::of(path.candidate);
    let other_hops = SortedHops::of(other.candidate);
    let short_is_no_longer = hops.short.compare(other_hops.short).is_le();
    let long_is_no_longer = hops.long.compare(other_hops.long).is_le();
    match (short_is_no_longer, long_is_no_longer) {
        (true, true) => true,
        (false, false) => false,
        (true, false) if halves_prove_outer_longer(hops, other_hops) => false,
        (false, true) if halves_prove_outer_longer(other_hops, hops) => true,
        _ => path.length <= other.length,
    }
}

/// Both of the `inner` path's hops are between the `outer` path's two in length.
fn halves_prove_outer_longer(outer: SortedHops, inner: SortedHops) -> bool {
    // Both inner hops together are no longer than the outer path's long hop.
    if inner.long.compare_with_half(outer.long).is_le() {
        return true;
    }
    // Otherwise outer.short is at least half of inner.long, and outer.long is at least the other
    // half plus inner.short: it is at least twice inner.short, and at least inner.long.
    outer.short.compare_with_half(inner.long).is_ge()
        && inner.short.compare_with_half(outer.long).is_le()
}

fn estimate_hop_lengths(candidates: &[Candidate]) -> BTreeMap<HopCiphertext, f64> {
    let distinct_hops: BTreeMap<HopCiphertext, &Entry> = candidates
        .iter()
        .flat_map(|candidate| &candidate.hops)
        .map(|hop| (hop.hop_ciphertext(), hop))
        .collect();
    let hops = insertion_sort(distinct_hops.into_values(), |a, b| a.compare(b).is_le());
    let half_ranks = hops
        .iter()
        .map(|hop| hops.partition_point(|other| other.compare_with_half(hop).is_le()))
        .collect();
    let lengths = lengths_from_half_ranks(half_ranks);
    hops.iter().map(|hop| hop.hop_ciphertext()).zip(lengths).collect()
}

/// Estimates the lengths of hops in ascending order. A hop's *half rank* is how many hops are no
/// longer than its half.
///
/// A half of rank r lies between hops r − 1 and r, which are shorter and so already have estimates.
/// The halves of one rank are spread evenly over that gap, and then doubled.
fn lengths_from_half_ranks(mut half_ranks: Vec<usize>) -> Vec<f64> {
    half_ranks.sort_unstable();
    let mut lengths: Vec<f64> = Vec::with_capacity(half_ranks.len());
    for same_rank in half_ranks.chunk_by(|a, b| a == b) {
        let rank = same_rank[0].min(lengths.len());
        // The first gap sets the unit. Where a gap's upper end has no estimate yet, it is guessed.
        let low = if rank == 0 { 0.5 } else { lengths[rank - 1] };
        let high = match lengths.get(rank) {
            Some(&length) => length,
            None if rank == 0 => 1.0,
            None => 1.5 * low,
        };
        let spacing = (high - low) / (same_rank.len() + 1) as f64;
        for position in 1..=same_rank.len() {
            lengths.push(2.0 * (low + position as f64 * spacing));
        }
    }
    lengths
}
