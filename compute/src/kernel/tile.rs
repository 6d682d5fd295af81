//! A tile of the adjacency matrix: the edges from one segment of sources into one block of targets.
//!
//! The messages and sums at both ends fit the cache, and their positions fit 16 bits. On large
//! graphs that is several times faster than pulling whole rows, and takes half the memory.

use pregion_graph::{Adjacency, distribute};

pub(super) const SEGMENT_SOURCES: usize = 1 << 15;
/// How many sums are worked on side by side, so that one addition need not wait for the last.
const INTERLEAVED: usize = 4;
/// Longer rows seldom have equal lengths, so sorting them gains nothing.
const MAX_SORTED_LENGTH: usize = 63;

/// A *row* is the edges into one target. Rows are sorted by length, which makes the inner loop's
/// end predictable and leaves no need for offsets. Among rows of one length, the edges of each four
/// are interleaved.
#[derive(Default)]
pub(super) struct Tile {
    groups: Vec<EqualRows>,
    /// One for each row.
    targets: Vec<u16>,
    /// One for each edge.
    sources: Vec<u16>,
    /// One for each edge, or none.
    weights: Vec<f64>,
    /// Above every one of `sources`.
    source_bound: usize,
}

/// Consecutive rows of one length.
#[derive(Clone, Copy)]
struct EqualRows {
    length: u32,
    count: u32,
}

/// An edge of a block, before it is put in its tile. `W` is `()` if there are no weights.
#[derive(Clone, Copy, Default)]
struct Edge<W> {
    source: u32,
    target: u16,
    weight: W,
}

/// Where a row lies in a list of edges.
#[derive(Clone, Copy, Default)]
struct RowSpan {
    start: u32,
    length: u32,
}

impl Tile {
    /// One tile for each segment. `block` gives each target's row of `rows`, if it has one. If
    /// `source_of` is given, it renumbers the sources.
    pub fn for_block(
        rows: &Adjacency,
        block: &[Option<u32>],
        source_of: Option<&[u32]>,
    ) -> Vec<Self> {
        if rows.is_weighted() {
            let weights = |row| rows.weights(row).unwrap_or_default().iter().copied();
            Self::for_each_segment(list_edges(rows, block, source_of, weights), Some)
        } else {
            let no_weights = |row| rows.row(row).iter().map(|_| ());
            Self::for_each_segment(list_edges(rows, block, source_of, no_weights), |()| None)
        }
    }

    fn for_each_segment<W: Copy + Default>(
        edges: Vec<Edge<W>>,
        stored_weight: impl Fn(W) -> Option<f64> + Copy,
    ) -> Vec<Self> {
        let segment = |edge: &Edge<W>| edge.source as usize / SEGMENT_SOURCES;
        let segments = edges.iter().map(segment).max().map_or(0, |last| last + 1);
        if segments == 1 {
            return vec![Self::new(&edges, stored_weight)];
        }
        let mut sorted = vec![Edge::default(); edges.len()];
        let mut tiles = Vec::with_capacity(segments);
        let mut start = 0;
        for end in distribute(&edges, &mut sorted, segments, segment) {
            tiles.push(Self::new(&sorted[start..end], stored_weight));
            start = end;
        }
        tiles
    }

    /// `edges` are in the order of their targets.
    fn new<W: Copy>(edges: &[Edge<W>], stored_weight: impl Fn(W) -> Option<f64>) -> Self {
        let Some(first) = edges.first() else { return Self::default() };
        let rows = rows_by_length(edges);
        let targets = rows.iter().map(|row| edges[row.start as usize].target).collect();
        let mut tile = Self { targets, ..Self::default() };
        tile.sources.reserve_exact(edges.len());
        if stored_weight(first.weight).is_some() {
            tile.weights.reserve_exact(edges.len());
        }

        for group in rows.chunk_by(|a, b| a.length == b.length) {
            let length = group[0].length as usize;
            let edges_of = |row: RowSpan| &edges[row.start as usize..][..length];
            tile.groups.push(EqualRows { length: length as u32, count: group.len() as u32 });
            let (fours, rest) = group.as_chunks::<INTERLEAVED>();
            for four in fours {
                let rows = four.map(edges_of);
                (0..length).for_each(|at| tile.append(&rows.map(|row| row[at]), &stored_weight));
            }
            for &row in rest {
                tile.append(edges_of(row), &stored_weight);
            }
        }
        let last_source = tile.sources.iter().fold(0, |last, &source| source.max(last));
        tile.source_bound = usize::from(last_source) + 1;
        tile
    }

    #[inline]
    fn append<W: Copy>(&mut self, edges: &[Edge<W>], stored_weight: impl Fn(W) -> Option<f64>) {
        self.sources
            .extend(edges.iter().map(|edge| (edge.source as usize % SEGMENT_SOURCES) as u16));
        self.weights.extend(edges.iter().filter_map(|edge| stored_weight(edge.weight)));
    }

    /// Combines into each target's sum what its edges deliver. `along` is given a source's message
    /// and the edge's position in the tile.
    #[inline]
    pub fn pull<M: Copy>(
        &self,
        messages: &[M],
        sums: &mut [M],
        identity: M,
        combine: impl Fn(M, M) -> M,
        along: impl Fn(M, usize) -> M,
    ) {
        let messages = &messages[..self.source_bound];
        // SAFETY: only `self.sources` are looked up, and all are below the bound. Checking each
        // would slow PageRank's pull by about a sixth.
        #[allow(unsafe_code)]
        let delivered = |source: u16, edge| {
            along(unsafe { *messages.get_unchecked(usize::from(source)) }, edge)
        };
        // Sum `k` takes the edges at positions `k`, `k + 4` and so on, counted from `first_edge`.
        let four_sums = |sources: &[[u16; INTERLEAVED]], first_edge: usize| {
            let mut sums = [identity; INTERLEAVED];
            for (round, sources) in sources.iter().enumerate() {
                for k in 0..INTERLEAVED {
                    let edge = first_edge + round * INTERLEAVED + k;
                    sums[k] = combine(sums[k], delivered(sources[k], edge));
                }
            }
            sums
        };
        let mut add =
            |target: u16, sum| sums[usize::from(target)] = combine(sums[usize::from(target)], sum);

        let mut later_targets = self.targets.as_slice();
        let mut edge = 0;
        for &EqualRows { length, count } in &self.groups {
            let length = length as usize;
            let targets = later_targets.split_off(..count as usize).unwrap_or_default();
            // The most common length by far, and worth a loop of its own.
            if length == 1 {
                let rows = (edge..).zip(targets.iter().zip(&self.sources[edge..]));
                rows.for_each(|(edge, (&target, &source))| add(target, delivered(source, edge)));
                edge += targets.len();
                continue;
            }
            // Four rows give one sum each.
            let (fours, rest) = targets.as_chunks::<INTERLEAVED>();
            for four in fours {
                let sources = &self.sources[edge..][..length * INTERLEAVED];
                let sums = four_sums(sources.as_chunks().0, edge);
                (0..INTERLEAVED).for_each(|k| add(four[k], sums[k]));
                edge += length * INTERLEAVED;
            }
            // A row that is left over is itself summed in four parts.
            for &target in rest {
                let (rounds, tail) = self.sources[edge..][..length].as_chunks();
                let tail_edges = (edge + length - tail.len()..).zip(tail);
                let tail = tail_edges.map(|(edge, &source)| delivered(source, edge));
                let parts = four_sums(rounds, edge).into_iter().chain(tail);
                add(target, parts.fold(identity, &combine));
                edge += length;
            }
        }
    }

    pub fn edge_count(&self) -> usize {
        self.sources.len()
    }

    #[inline]
    pub fn weight(&self, edge: usize) -> f64 {
        self.weights[edge]
    }

    /// Visits each edge's target, source and weight. A row's edges come in their order.
    pub fn for_each_edge(&self, mut visit: impl FnMut(u16, u16, f64)) {
        let mut later_targets = self.targets.as_slice();
        let mut edge = 0;
        for &EqualRows { length, count } in &self.groups {
            let targets = later_targets.split_off(..count as usize).unwrap_or_default();
            let (fours, rest) = targets.as_chunks::<INTERLEAVED>();
            for interleaved in fours.iter().map(|four| &four[..]).chain(rest.chunks(1)) {
                for &target in (0..length).flat_map(|_| interleaved) {
                    let weight = self.weights.get(edge).copied().unwrap_or(1.0);
                    visit(target, self.sources[edge], weight);
                    edge += 1;
                }
            }
        }
    }
}

/// The edges into a block, in the order of their targets.
fn list_edges<W, I: Iterator<Item = W>>(
    rows: &Adjacency,
    block: &[Option<u32>],
    source_of: Option<&[u32]>,
    weights: impl Fn(usize) -> I,
) -> Vec<Edge<W>> {
    let targets_and_rows =
        || (0..).zip(block).filter_map(|(target, row)| Some((target, (*row)? as usize)));
    let count = targets_and_rows().map(|(_, row)| rows.row(row).len()).sum();
    let mut edges = Vec::with_capacity(count);
    for (target, row) in targets_and_rows() {
        let sources = rows.row(row).iter().zip(weights(row));
        edges.extend(sources.map(|(&source, weight)| Edge { source, target, weight }));
    }
    // A loop of its own lets these cache misses overlap.
    if let Some(source_of) = source_of {
        edges.iter_mut().for_each(|edge| edge.source = source_of[edge.source as usize]);
    }
    edges
}

/// The rows of `edges`, which are in the order of their targets, with the shortest first.
fn rows_by_length<W>(edges: &[Edge<W>]) -> Vec<RowSpan> {
    let (Some(first), Some(last)) = (edges.first(), edges.last()) else { return Vec::new() };
    let mut starts = vec![0; 2 + usize::from(last.target - first.target)];
    let mut count = 1;
    // This has no branch, since rows are short and their ends are hard to predict.
    for (position, pair) in (1..).zip(edges.windows(2)) {
        starts[count] = position;
        count += usize::from(pair[0].target != pair[1].target);
    }
    starts[count] = edges.len() as u32;

    let span = |ends: &[u32]| RowSpan { start: ends[0], length: ends[1] - ends[0] };
    let rows: Vec<_> = starts[..=count].windows(2).map(span).collect();
    let mut sorted = vec![RowSpan::default(); count];
    let bucket = |row: &RowSpan| (row.length as usize).min(MAX_SORTED_LENGTH + 1);
    distribute(&rows, &mut sorted, MAX_SORTED_LENGTH + 2, bucket);
    sorted
}
