//! Sorts loose edges into rows by target, on all threads.
//!
//! Scattering edges straight to their rows misses the cache on every one. So each part is first
//! grouped by ranges of targets, and each range is then sorted within the cache.

use rayon::prelude::*;

use crate::{Adjacency, Shape};

const MOST_RANGES: usize = 512;

/// `()` for edges with no weight, so that they take no room for one.
pub(crate) trait Weight: Copy + Default + Send + Sync {
    const IS_KEPT: bool;
    fn new(value: f64) -> Self;
    fn value(self) -> f64;
}

impl Weight for () {
    const IS_KEPT: bool = false;
    fn new(_: f64) {}
    fn value(self) -> f64 {
        1.0
    }
}

impl Weight for f64 {
    const IS_KEPT: bool = true;
    fn new(value: f64) -> f64 {
        value
    }
    fn value(self) -> f64 {
        self
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Edge<W> {
    pub source: u32,
    pub target: u32,
    pub weight: W,
}

/// Returns the rows, and how many repeated edges were merged. The first of equal edges stays.
pub(crate) fn by_target<W: Weight>(
    parts: Vec<Vec<Edge<W>>>,
    vertices: usize,
    shape: Shape,
) -> (Adjacency, u64) {
    let shift = vertices.div_ceil(MOST_RANGES).next_power_of_two().trailing_zeros();
    let ranges = vertices.div_ceil(1 << shift);
    let listed: usize = parts.iter().map(Vec::len).sum();
    let grouped: Vec<_> = (parts.into_par_iter())
        .map(|part| if shape.undirected { mirrored(part) } else { part })
        .map(|part| grouped(part.iter(), ranges, |edge| (edge.target >> shift) as usize))
        .collect();

    let sort_range = |range: usize| {
        let first = range << shift;
        let rows = (vertices - first).min(1 << shift);
        let edges = grouped.iter().flat_map(|(edges, at)| &edges[at[range]..at[range + 1]]);
        rows_of(edges, first, rows, shape)
    };
    let sorted: Vec<_> = (0..ranges).into_par_iter().map(sort_range).collect();
    drop(grouped);

    let mut all = Adjacency::new(W::IS_KEPT);
    all.neighbours.reserve_exact(sorted.iter().map(Adjacency::edge_count).sum());
    sorted.into_iter().for_each(|rows| all.append(rows));
    let merged = listed as u64 - crate::graph::edge_count(&all, shape.undirected);
    (all, merged)
}

fn rows_of<'a, W: Weight + 'a>(
    edges: impl Iterator<Item = &'a Edge<W>> + Clone,
    first: usize,
    rows: usize,
    shape: Shape,
) -> Adjacency {
    let (mut edges, starts) = grouped(edges, rows, |edge| edge.target as usize - first);
    let mut sorted = Adjacency::new(W::IS_KEPT);
    sorted.neighbours.reserve_exact(edges.len());
    for bounds in starts.windows(2) {
        let row = &mut edges[bounds[0]..bounds[1]];
        row.sort_by_key(|edge| edge.source);
        for equal in row.chunk_by(|a, b| a.source == b.source && !shape.keep_duplicates) {
            sorted.push(equal[0].source, equal[0].weight.value());
        }
        sorted.end_row();
    }
    sorted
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

/// A stable counting sort. Returns the edges, and where each group starts.
fn grouped<'a, W: Weight + 'a>(
    edges: impl Iterator<Item = &'a Edge<W>> + Clone,
    groups: usize,
    group_of: impl Fn(&Edge<W>) -> usize,
) -> (Vec<Edge<W>>, Vec<usize>) {
    let mut starts = vec![0; groups + 1];
    edges.clone().for_each(|edge| starts[group_of(edge) + 1] += 1);
    (0..groups).for_each(|group| starts[group + 1] += starts[group]);
    let mut sorted = vec![Edge::default(); starts[groups]];
    let mut next = starts.clone();
    edges.for_each(|edge| {
        let at = &mut next[group_of(edge)];
        sorted[*at] = *edge;
        *at += 1;
    });
    (sorted, starts)
}
