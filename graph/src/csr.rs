//! Sorts a list of edges into compressed sparse rows (CSR), one for each target, on all threads.
//!
//! Scattering edges straight to their rows would miss the cache on every one. So the targets are
//! cut into buckets, each a range whose edges fit the cache. Every chunk of the input is grouped by
//! bucket, and every bucket is then radix-sorted on its own.

use pregion_dc_config::Duplicates;
use rayon::prelude::*;

use crate::adjacency::Adjacency;
use crate::counting_sort::distribute;
use crate::edge::{Edge, Shape, Weight};
use crate::merge::{come_in_pairs, merge_weights};

const EDGES_PER_BUCKET: usize = 1 << 15;
const MAX_BUCKETS: usize = 2048;
/// The widest digit of the radix sort.
const MAX_DIGIT_BITS: u32 = 12;
const EDGES_PER_TRANSPOSED_CHUNK: usize = 1 << 17;

pub(crate) struct SortedEdges {
    pub rows: Adjacency,
    /// How many of their edges, loops aside, are sums of weights that were each listed twice.
    pub doubled: usize,
}

/// For each of `vertices` targets, its sources in order. Repeats are merged as `shape` says.
pub(crate) fn by_target<W: Weight>(
    chunks: Vec<Vec<Edge<W>>>,
    vertices: usize,
    shape: Shape,
) -> Adjacency {
    sort(chunks, vertices, shape).rows
}

/// As [`by_target`], with what it found of the repeats.
pub(crate) fn sort<W: Weight>(
    chunks: Vec<Vec<Edge<W>>>,
    vertices: usize,
    shape: Shape,
) -> SortedEdges {
    let buckets = Buckets::new(vertices, chunks.iter().map(Vec::len).sum());
    let grouped: Vec<_> = chunks
        .into_par_iter()
        .map_init(Vec::new, |scratch, chunk| {
            let chunk = if shape.undirected { with_reverse_edges(chunk) } else { chunk };
            GroupedChunk::new(chunk, buckets, scratch)
        })
        .collect();
    let capacities: Vec<usize> = (0..buckets.count)
        .map(|bucket| grouped.iter().map(|chunk| chunk.bucket(bucket).len()).sum())
        .collect();

    // Until the prefix sum below, `offsets[row + 1]` is the length of the row.
    let mut offsets = vec![0; vertices + 1];
    let mut neighbours = vec![0; capacities.iter().sum()];
    let mut weights = vec![W::default(); neighbours.len()];
    let outputs =
        buckets.split_output(&capacities, &mut offsets[1..], &mut neighbours, &mut weights);
    let written: Vec<Written> = outputs
        .into_par_iter()
        .enumerate()
        .map_init(SortBuffers::default, |buffers, (bucket, output)| {
            buffers.edges.clear();
            for chunk in &grouped {
                buffers.edges.extend_from_slice(chunk.bucket(bucket));
            }
            buffers.sort_by_source(vertices);
            output.write_rows(buffers, shape.rule::<W>())
        })
        .collect();
    drop(grouped);

    let lengths: Vec<usize> = written.iter().map(|bucket| bucket.edges).collect();
    close_gaps(&mut neighbours, &capacities, &lengths);
    close_gaps(&mut weights, &capacities, &lengths);
    for row in 1..=vertices {
        offsets[row] += offsets[row - 1];
    }
    SortedEdges {
        rows: Adjacency { offsets, neighbours, weights: W::into_stored(weights) },
        doubled: written.iter().map(|bucket| bucket.doubled).sum(),
    }
}

/// Equal ranges of targets. A target's bucket is its number shifted right by `shift`.
#[derive(Clone, Copy)]
struct Buckets {
    shift: u32,
    count: usize,
}

impl Buckets {
    fn new(vertices: usize, edges: usize) -> Self {
        let wanted = (edges / EDGES_PER_BUCKET).clamp(1, MAX_BUCKETS);
        let shift = vertices.div_ceil(wanted).next_power_of_two().trailing_zeros();
        Self { shift, count: vertices.div_ceil(1 << shift) }
    }

    /// Gives each bucket its own slices of the output, so that threads can write side by side.
    fn split_output<'a, W>(
        self,
        capacities: &[usize],
        row_lengths: &'a mut [u64],
        mut sources: &'a mut [u32],
        mut weights: &'a mut [W],
    ) -> Vec<BucketOutput<'a, W>> {
        let mut outputs = Vec::with_capacity(self.count);
        for (bucket, row_lengths) in row_lengths.chunks_mut(1 << self.shift).enumerate() {
            outputs.push(BucketOutput {
                first_target: bucket << self.shift,
                row_lengths,
                sources: sources.split_off_mut(..capacities[bucket]).unwrap_or_default(),
                weights: weights.split_off_mut(..capacities[bucket]).unwrap_or_default(),
            });
        }
        outputs
    }
}

/// One chunk of the input, sorted by bucket.
struct GroupedChunk<W> {
    edges: Vec<Edge<W>>,
    bucket_ends: Vec<usize>,
}

impl<W: Weight> GroupedChunk<W> {
    /// Sorts `chunk` into `scratch`, and leaves the chunk's memory there for the next call.
    fn new(chunk: Vec<Edge<W>>, buckets: Buckets, scratch: &mut Vec<Edge<W>>) -> Self {
        scratch.reserve_exact(chunk.len().saturating_sub(scratch.len()));
        scratch.resize(chunk.len(), Edge::default());
        let bucket_of = |edge: &Edge<W>| (edge.target >> buckets.shift) as usize;
        let bucket_ends = distribute(&chunk, scratch, buckets.count, bucket_of);
        Self { edges: std::mem::replace(scratch, chunk), bucket_ends }
    }

    fn bucket(&self, bucket: usize) -> &[Edge<W>] {
        let start = if bucket == 0 { 0 } else { self.bucket_ends[bucket - 1] };
        &self.edges[start..self.bucket_ends[bucket]]
    }
}

/// One bucket's edges, and as much room again to sort them into. A thread reuses both.
#[derive(Default)]
struct SortBuffers<W> {
    edges: Vec<Edge<W>>,
    scratch: Vec<Edge<W>>,
    /// The weights of the repeats that are being merged.
    pair_weights: Vec<f64>,
}

impl<W: Weight> SortBuffers<W> {
    /// A stable radix sort, least significant digit first.
    fn sort_by_source(&mut self, vertices: usize) {
        self.scratch.resize(self.edges.len(), Edge::default());
        // Many files are in the order of their sources already.
        if self.edges.is_sorted_by_key(|edge| edge.source) {
            return;
        }
        let bits = vertices.next_power_of_two().trailing_zeros();
        let passes = bits.div_ceil(MAX_DIGIT_BITS);
        let digit_bits = bits.div_ceil(passes);
        for low_bit in (0..bits).step_by(digit_bits as usize) {
            let digit =
                |edge: &Edge<W>| (edge.source >> low_bit) as usize & ((1 << digit_bits) - 1);
            distribute(&self.edges, &mut self.scratch, 1 << digit_bits, digit);
            std::mem::swap(&mut self.edges, &mut self.scratch);
        }
    }
}

/// The slices of the CSR arrays that one bucket writes.
struct BucketOutput<'a, W> {
    first_target: usize,
    row_lengths: &'a mut [u64],
    sources: &'a mut [u32],
    weights: &'a mut [W],
}

/// How much of its output a bucket has written.
#[derive(Clone, Copy, Default)]
struct Written {
    edges: usize,
    /// As [`SortedEdges::doubled`].
    doubled: usize,
}

impl<W: Weight> BucketOutput<'_, W> {
    /// Writes edges that are sorted by source as rows.
    fn write_rows(mut self, buffers: &mut SortBuffers<W>, rule: Duplicates) -> Written {
        let SortBuffers { edges, scratch: by_row, pair_weights } = buffers;
        let row_of = |edge: &Edge<W>| edge.target as usize - self.first_target;
        let row_ends = distribute(edges, by_row, self.row_lengths.len(), row_of);
        let keeps_all = !W::IS_STORED && rule == Duplicates::Keep;

        let mut start = 0;
        let mut written = Written::default();
        for (row_number, end) in row_ends.into_iter().enumerate() {
            let row = &by_row[start..end];
            let first = written.edges;
            let length = self.write_first_edges(row, first, keeps_all);
            // Most rows have no repeats, and are done. The others are written again.
            if W::IS_STORED && length < row.len() && rule != Duplicates::First {
                self.write_merged_edges(row, rule, pair_weights, &mut written);
            } else {
                written.edges += length;
            }
            self.row_lengths[row_number] = (written.edges - first) as u64;
            start = end;
        }
        written
    }

    /// Writes the first edge from each source, or else all, and returns how many that is.
    #[inline]
    fn write_first_edges(&mut self, row: &[Edge<W>], first: usize, keeps_all: bool) -> usize {
        let sources = &mut *self.sources;
        let weights = &mut *self.weights;
        let mut next = first;
        let mut previous = None;
        for edge in row {
            // A duplicate is written too, and then overwritten, which spares a branch.
            sources[next] = edge.source;
            weights[next] = edge.weight;
            next += usize::from(previous != Some(edge.source) || keeps_all);
            previous = Some(edge.source);
        }
        next - first
    }

    fn write_merged_edges(
        &mut self,
        row: &[Edge<W>],
        rule: Duplicates,
        weights: &mut Vec<f64>,
        written: &mut Written,
    ) {
        for repeats in row.chunk_by(|one, next| one.source == next.source) {
            let Edge { source, target, .. } = repeats[0];
            weights.clear();
            weights.extend(repeats.iter().map(|edge| edge.weight.value()));
            if rule == Duplicates::Sum && source != target && come_in_pairs(weights) {
                written.doubled += 1;
            }
            for &weight in merge_weights(weights, rule) {
                self.sources[written.edges] = source;
                self.weights[written.edges] = W::new(weight);
                written.edges += 1;
            }
        }
    }
}

/// A bucket that merged duplicates filled only part of its capacity. This packs the buckets
/// together.
fn close_gaps<T: Copy>(values: &mut Vec<T>, capacities: &[usize], lengths: &[usize]) {
    let mut from = 0;
    let mut to = 0;
    for (capacity, length) in capacities.iter().zip(lengths) {
        if from != to {
            values.copy_within(from..from + length, to);
        }
        from += capacity;
        to += length;
    }
    values.truncate(to);
}

/// Follows each edge by its reverse. A self-loop is its own reverse.
fn with_reverse_edges<W: Weight>(chunk: Vec<Edge<W>>) -> Vec<Edge<W>> {
    let mut both = Vec::with_capacity(2 * chunk.len());
    for edge in chunk {
        both.push(edge);
        if edge.source != edge.target {
            both.push(edge.reversed());
        }
    }
    both
}

impl Adjacency {
    /// The transpose: a row for each of the `columns` neighbours, with the rows that list it.
    pub fn transposed(&self, columns: usize) -> Self {
        if self.is_weighted() {
            transpose::<f64>(self, columns)
        } else {
            transpose::<()>(self, columns)
        }
    }
}

fn transpose<W: Weight>(rows: &Adjacency, columns: usize) -> Adjacency {
    let first_row_from = |edge: usize| {
        rows.offsets[..rows.row_count()].partition_point(|&start| start < edge as u64)
    };
    let chunk_from = |first_edge: usize| {
        let first = first_row_from(first_edge);
        let end = first_row_from(first_edge + EDGES_PER_TRANSPOSED_CHUNK);
        let mut chunk = Vec::with_capacity((rows.offsets[end] - rows.offsets[first]) as usize);
        for row in first..end {
            chunk.extend(rows.edges(row).map(|(target, weight)| Edge {
                source: row as u32,
                target,
                weight: W::new(weight),
            }));
        }
        chunk
    };
    let first_edges = (0..rows.edge_count()).into_par_iter().step_by(EDGES_PER_TRANSPOSED_CHUNK);
    by_target(first_edges.map(chunk_from).collect(), columns, Shape::VERBATIM)
}
