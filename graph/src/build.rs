//! Sorts loose edges into rows by target, on all threads.
//!
//! Scattering edges straight to their rows misses the cache on every one. So each part is first
//! grouped by ranges of targets, and each range is then radix-sorted within the cache.

use rayon::prelude::*;

use crate::{Adjacency, Shape};

const EDGES_PER_RANGE: usize = 1 << 15;
const MOST_RANGES: usize = 2048;
const MOST_DIGIT_BITS: u32 = 12;
const EDGES_PER_TURNED_PART: usize = 1 << 17;

/// `()` for edges with no weight, so that they take no room for one.
pub(crate) trait Weight: Copy + Default + Send + Sync {
    const IS_KEPT: bool;
    fn new(value: f64) -> Self;
    fn kept(all: Vec<Self>) -> Option<Vec<f64>>;
}

impl Weight for () {
    const IS_KEPT: bool = false;
    fn new(_: f64) {}
    fn kept(_: Vec<()>) -> Option<Vec<f64>> {
        None
    }
}

impl Weight for f64 {
    const IS_KEPT: bool = true;
    fn new(value: f64) -> f64 {
        value
    }
    fn kept(all: Vec<f64>) -> Option<Vec<f64>> {
        Some(all)
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Edge<W> {
    pub source: u32,
    pub target: u32,
    pub weight: W,
}

/// One range's share of the arrays.
struct Share<'a, W> {
    first_target: usize,
    lengths: &'a mut [u64],
    sources: &'a mut [u32],
    weights: &'a mut [W],
}

/// Returns the rows, and how many repeated edges were merged. The first of equal edges stays.
pub(crate) fn by_target<W: Weight>(
    parts: Vec<Vec<Edge<W>>>,
    vertices: usize,
    shape: Shape,
) -> (Adjacency, u64) {
    let listed: usize = parts.iter().map(Vec::len).sum();
    let shift = vertices
        .div_ceil((listed / EDGES_PER_RANGE).clamp(1, MOST_RANGES))
        .next_power_of_two()
        .trailing_zeros();
    let ranges = vertices.div_ceil(1 << shift);
    let group = |spare: &mut Vec<Edge<W>>, part| {
        let part = if shape.undirected { mirrored(part) } else { part };
        spare.reserve_exact(part.len().saturating_sub(spare.len()));
        spare.resize(part.len(), Edge::default());
        let ends = distribute(&part, spare, ranges, |edge| (edge.target >> shift) as usize);
        (std::mem::replace(spare, part), ends)
    };
    let grouped: Vec<_> = parts.into_par_iter().map_init(Vec::new, group).collect();
    let pieces = |range: usize| {
        grouped.iter().map(move |(edges, ends)| {
            &edges[range.checked_sub(1).map_or(0, |before| ends[before])..ends[range]]
        })
    };

    let room: Vec<usize> = (0..ranges).map(|range| pieces(range).map(<[_]>::len).sum()).collect();
    let total = room.iter().sum();
    let (mut offsets, mut neighbours, mut weights) =
        (vec![0; vertices + 1], vec![0; total], vec![W::default(); total]);
    let mut rest = (&mut neighbours[..], &mut weights[..]);
    let share = |(range, lengths)| {
        let (sources, weights) =
            (rest.0.split_off_mut(..room[range])?, rest.1.split_off_mut(..room[range])?);
        Some(Share { first_target: range << shift, lengths, sources, weights })
    };
    let shares: Vec<_> =
        offsets[1..].chunks_mut(1 << shift).enumerate().filter_map(share).collect();
    let fill = |[edges, spare]: &mut [Vec<Edge<W>>; 2], share: Share<W>| {
        edges.clear();
        pieces(share.first_target >> shift).for_each(|piece| edges.extend_from_slice(piece));
        share.fill(edges, spare, vertices, shape)
    };
    let kept: Vec<usize> = shares.into_par_iter().map_init(Default::default, fill).collect();
    drop(grouped);

    // Merged repeats leave gaps.
    let (mut from, mut to) = (0, 0);
    for (room, kept) in room.into_iter().zip(kept) {
        if from != to {
            neighbours.copy_within(from..from + kept, to);
            weights.copy_within(from..from + kept, to);
        }
        (from, to) = (from + room, to + kept);
    }
    neighbours.truncate(to);
    weights.truncate(to);
    (1..=vertices).for_each(|row| offsets[row] += offsets[row - 1]);
    let all = Adjacency { offsets, neighbours, weights: W::kept(weights) };
    let merged = listed as u64 - crate::graph::edge_count(&all, shape.undirected);
    (all, merged)
}

/// The same edges listed by their other ends, of which there are `columns`.
pub(crate) fn transposed<W: Weight>(rows: &Adjacency, columns: usize) -> Adjacency {
    let row_at = |edge: usize| {
        rows.offsets[..rows.row_count()].partition_point(|&start| start < edge as u64)
    };
    let turned = |first: usize| {
        let span = row_at(first)..row_at(first + EDGES_PER_TURNED_PART);
        let mut part =
            Vec::with_capacity((rows.offsets[span.end] - rows.offsets[span.start]) as usize);
        for row in span {
            part.extend(rows.edges(row).map(|(target, weight)| Edge {
                source: row as u32,
                target,
                weight: W::new(weight),
            }));
        }
        part
    };
    let parts = (0..rows.edge_count()).into_par_iter().step_by(EDGES_PER_TURNED_PART).map(turned);
    by_target(parts.collect(), columns, Shape { keep_duplicates: true, ..Shape::DIRECTED }).0
}

impl<W: Weight> Share<'_, W> {
    /// Returns how many edges it kept.
    fn fill(
        self,
        edges: &mut Vec<Edge<W>>,
        spare: &mut Vec<Edge<W>>,
        vertices: usize,
        shape: Shape,
    ) -> usize {
        spare.resize(edges.len(), Edge::default());
        // Many files are in the order of their sources already.
        if !edges.is_sorted_by_key(|edge| edge.source) {
            let bits = vertices.next_power_of_two().trailing_zeros();
            let digit_bits = bits.div_ceil(bits.div_ceil(MOST_DIGIT_BITS));
            for low_bit in (0..bits).step_by(digit_bits as usize) {
                distribute(edges, spare, 1 << digit_bits, |edge| {
                    (edge.source >> low_bit) as usize & ((1 << digit_bits) - 1)
                });
                std::mem::swap(edges, spare);
            }
        }
        let ends = distribute(edges, spare, self.lengths.len(), |edge| {
            edge.target as usize - self.first_target
        });

        let (mut start, mut kept) = (0, 0);
        for (end, length) in ends.into_iter().zip(self.lengths) {
            let (first, mut last) = (kept, None);
            for edge in &spare[std::mem::replace(&mut start, end)..end] {
                (self.sources[kept], self.weights[kept]) = (edge.source, edge.weight);
                kept += usize::from(
                    last.replace(edge.source) != Some(edge.source) || shape.keep_duplicates,
                );
            }
            *length = (kept - first) as u64;
        }
        kept
    }
}

fn mirrored<W: Weight>(part: Vec<Edge<W>>) -> Vec<Edge<W>> {
    let mut both = Vec::with_capacity(2 * part.len());
    for edge in part {
        both.push(edge);
        if edge.source != edge.target {
            both.push(Edge { source: edge.target, target: edge.source, ..edge });
        }
    }
    both
}

/// A stable counting sort of `items` into `sorted`. Returns where each group ends.
#[inline]
pub fn distribute<T: Copy>(
    items: &[T],
    sorted: &mut [T],
    groups: usize,
    group_of: impl Fn(&T) -> usize,
) -> Vec<usize> {
    let mut next = vec![0; groups];
    items.iter().for_each(|item| next[group_of(item)] += 1);
    let mut start = 0;
    next.iter_mut().for_each(|count| start += std::mem::replace(count, start));
    for item in items {
        let at = &mut next[group_of(item)];
        sorted[*at] = *item;
        *at += 1;
    }
    next
}
