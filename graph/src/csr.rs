//! Sorts a list of edges into compressed sparse rows (CSR), one for each target, on all threads.
//!
//! Scattering edges straight to their rows would miss the cache on every one. So the targets are
//! cut into buckets, each a range whose edges fit the cache. Every chunk of the input is grouped by
//! bucket, and every bucket is then radix-sorted on its own.

use rayon::prelude::*;

use crate::adjacency::Adjacency;
use crate::counting_sort::distribute;
use crate::edge::{Edge, Shape, Weight};

const EDGES_PER_BUCKET: usize = 1 << 15;
const MAX_BUCKETS: usize = 2048;
/// The widest digit of the radix sort.
const MAX_DIGIT_BITS: u32 = 12;
const EDGES_PER_TRANSPOSED_CHUNK: usize = 1 << 17;

/// For each of `vertices` targets, its sources in order. Of duplicates that are merged, the first
/// in `chunks` keeps its weight.
pub(crate) fn by_target<W: Weight>(
    chunks: Vec<Vec<Edge<W>>>,
    vertices: usize,
    shape: Shape,
) -> Adjacency {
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
    let lengths: Vec<usize> = outputs
        .into_par_iter()
        .enumerate()
        .map_init(SortBuffers::default, |buffers, (bucket, output)| {
            buffers.edges.clear();
            for chunk in &grouped {
                buffers.edges.extend_from_slice(chunk.bucket(bucket));
            }
            buffers.sort_by_source(vertices);
            output.write_rows(buffers, shape.keep_duplicates)
        })
        .collect();
    drop(grouped);

    close_gaps(&mut neighbours, &capacities, &lengths);
    close_gaps(&mut weights, &capacities, &lengths);
    for row in 1..=vertices {
        offsets[row] += offsets[row - 1];
    }
    Adjacency { offsets, neighbours, weights: W::into_stored(weights) }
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

impl<W: Weight> BucketOutput<'_, W> {
    /// Writes edges that are sorted by source as rows, and returns how many it kept.
    fn write_rows(self, buffers: &mut SortBuffers<W>, keep_duplicates: bool) -> usize {
        let SortBuffers { edges, scratch: by_row } = buffers;
        let row_of = |edge: &Edge<W>| edge.target as usize - self.first_target;
        let row_ends = distribute(edges, by_row, self.row_lengths.len(), row_of);

        let mut start = 0;
        let mut kept = 0;
        for (end, row_length) in row_ends.into_iter().zip(self.row_lengths) {
            let kept_before = kept;
            let mut previous = None;
            for edge in &by_row[start..end] {
                // A duplicate is written too, and then overwritten, which spares a branch.
                self.sources[kept] = edge.source;
                self.weights[kept] = edge.weight;
                kept += usize::from(previous != Some(edge.source) || keep_duplicates);
                previous = Some(edge.source);
            }
            *row_length = (kept - kept_before) as u64;
            start = end;
        }
        kept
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
