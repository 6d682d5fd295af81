//! The edges from one segment of sources into one block of targets.
//!
//! Both ends fit the cache while a tile is worked on, and both fit 16 bits. On large graphs that is
//! several times faster than pulling whole rows, and takes half the memory.

use pregion_graph::{Adjacency, distribute};

pub(super) const SEGMENT_SOURCES: usize = 1 << 15;
/// Sums that are worked on side by side, so that one addition need not wait for the last.
const STRANDS: usize = 4;
/// Longer rows are seldom of one length.
const LONGEST_SORTED: usize = 63;

/// Rows are sorted by length, which makes the inner loop's end predictable and leaves no need for
/// offsets. Among those of one length, each four are interleaved.
#[derive(Default)]
pub(super) struct Tile {
    /// A row length, and how many rows in turn have it.
    runs: Vec<(u32, u32)>,
    targets: Vec<u16>,
    sources: Vec<u16>,
    weights: Vec<f64>,
    /// Above every one of `sources`.
    bound: usize,
}

#[derive(Clone, Copy, Default)]
struct Loose<W> {
    source: u32,
    target: u16,
    weight: W,
}

impl Tile {
    /// A tile for each segment, from each target's row of `rows`, if it has one. `sources` gives
    /// each neighbour its number, unless it keeps its own.
    pub fn cut(rows: &Adjacency, block: &[Option<u32>], sources: Option<&[u32]>) -> Vec<Self> {
        match rows.is_weighted() {
            true => {
                let weights = |row| rows.weights(row).unwrap_or_default().iter().copied();
                Self::cut_loose(loosen(rows, block, sources, weights), Some)
            }
            false => Self::cut_loose(
                loosen(rows, block, sources, |row| rows.row(row).iter().map(drop)),
                |()| None,
            ),
        }
    }

    fn cut_loose<W: Copy + Default>(
        edges: Vec<Loose<W>>,
        kept: impl Fn(W) -> Option<f64> + Copy,
    ) -> Vec<Self> {
        let segment = |edge: &Loose<W>| edge.source as usize / SEGMENT_SOURCES;
        let segments = edges.iter().map(segment).max().map_or(0, |last| last + 1);
        if segments == 1 {
            return vec![Self::new(&edges, kept)];
        }
        let (mut sorted, mut start) = (vec![Loose::default(); edges.len()], 0);
        let ends = distribute(&edges, &mut sorted, segments, segment);
        ends.into_iter()
            .map(|end| Self::new(&sorted[std::mem::replace(&mut start, end)..end], kept))
            .collect()
    }

    /// From edges in the order of their targets.
    fn new<W: Copy>(edges: &[Loose<W>], kept: impl Fn(W) -> Option<f64>) -> Self {
        let (Some(first), Some(last)) = (edges.first(), edges.last()) else {
            return Self::default();
        };
        // Written without a branch, since rows are short and their ends unpredictable.
        let (mut starts, mut count) = (vec![0; 2 + usize::from(last.target - first.target)], 1);
        for (at, pair) in (1..).zip(edges.windows(2)) {
            starts[count] = at;
            count += usize::from(pair[0].target != pair[1].target);
        }
        starts[count] = edges.len() as u32;
        let unsorted: Vec<_> =
            starts[..=count].windows(2).map(|row| (row[0], row[1] - row[0])).collect();
        let mut rows = vec![(0, 0); count];
        distribute(&unsorted, &mut rows, LONGEST_SORTED + 2, |row| {
            (row.1 as usize).min(LONGEST_SORTED + 1)
        });

        let mut tile = Self {
            targets: rows.iter().map(|row| edges[row.0 as usize].target).collect(),
            ..Self::default()
        };
        tile.sources.reserve_exact(edges.len());
        tile.weights.reserve_exact(kept(first.weight).map_or(0, |_| edges.len()));
        for run in rows.chunk_by(|a, b| a.1 == b.1) {
            let (length, (groups, rest)) = (run[0].1 as usize, run.as_chunks::<STRANDS>());
            tile.runs.push((length as u32, run.len() as u32));
            for group in groups {
                let rows = group.map(|row| &edges[row.0 as usize..][..length]);
                (0..length).for_each(|at| tile.append(&rows.map(|row| row[at]), &kept));
            }
            rest.iter().for_each(|row| tile.append(&edges[row.0 as usize..][..length], &kept));
        }
        tile.bound = tile.sources.iter().fold(0, |last, &source| source.max(last)) as usize + 1;
        tile
    }

    #[inline]
    fn append<W: Copy>(&mut self, edges: &[Loose<W>], kept: impl Fn(W) -> Option<f64>) {
        self.sources
            .extend(edges.iter().map(|edge| (edge.source as usize % SEGMENT_SOURCES) as u16));
        self.weights.extend(edges.iter().filter_map(|edge| kept(edge.weight)));
    }

    /// Combines into each target what `carried` makes of its edges, given each one's message and position.
    #[inline]
    pub fn gather<M: Copy>(
        &self,
        messages: &[M],
        sums: &mut [M],
        nothing: M,
        combine: impl Fn(M, M) -> M,
        carried: impl Fn(M, usize) -> M,
    ) {
        let messages = &messages[..self.bound];
        // SAFETY: only `self.sources` are looked up, and all are below the bound. Checking each
        // would slow PageRank's pull by about a sixth.
        #[allow(unsafe_code)]
        let carried =
            |source: u16, at| carried(unsafe { *messages.get_unchecked(usize::from(source)) }, at);
        let strands = |sources: &[[u16; STRANDS]], start: usize| {
            let mut strands = [nothing; STRANDS];
            for (step, sources) in sources.iter().enumerate() {
                for strand in 0..STRANDS {
                    strands[strand] = combine(
                        strands[strand],
                        carried(sources[strand], start + step * STRANDS + strand),
                    );
                }
            }
            strands
        };
        let mut add =
            |target: u16, sum| sums[usize::from(target)] = combine(sums[usize::from(target)], sum);
        let (mut targets, mut at) = (self.targets.as_slice(), 0);
        for &(length, count) in &self.runs {
            let (length, run) =
                (length as usize, targets.split_off(..count as usize).unwrap_or_default());
            // The most common length by far, and worth a loop that knows it.
            if length == 1 {
                let rows = (at..).zip(run.iter().zip(&self.sources[at..]));
                rows.for_each(|(at, (&target, &source))| add(target, carried(source, at)));
                at += run.len();
                continue;
            }
            let (groups, rest) = run.as_chunks::<STRANDS>();
            for group in groups {
                let sums = strands(self.sources[at..][..length * STRANDS].as_chunks().0, at);
                (0..STRANDS).for_each(|strand| add(group[strand], sums[strand]));
                at += length * STRANDS;
            }
            for &target in rest {
                let (fours, last) = self.sources[at..][..length].as_chunks();
                let last =
                    (at + length - last.len()..).zip(last).map(|(at, &source)| carried(source, at));
                add(target, strands(fours, at).into_iter().chain(last).fold(nothing, &combine));
                at += length;
            }
        }
    }

    pub fn edge_count(&self) -> usize {
        self.sources.len()
    }

    #[inline]
    pub fn weight(&self, position: usize) -> f64 {
        self.weights[position]
    }

    /// Visits each edge's target, source and weight. A row's edges come in their order.
    pub fn for_each_edge(&self, mut visit: impl FnMut(usize, u16, f64)) {
        let (mut targets, mut at) = (self.targets.as_slice(), 0);
        for &(length, count) in &self.runs {
            let (groups, rest) =
                targets.split_off(..count as usize).unwrap_or_default().as_chunks::<STRANDS>();
            for group in groups.iter().map(|group| &group[..]).chain(rest.chunks(1)) {
                for &target in (0..length).flat_map(|_| group) {
                    visit(
                        target.into(),
                        self.sources[at],
                        self.weights.get(at).copied().unwrap_or(1.0),
                    );
                    at += 1;
                }
            }
        }
    }
}

fn loosen<W, I: Iterator<Item = W>>(
    rows: &Adjacency,
    block: &[Option<u32>],
    sources: Option<&[u32]>,
    weights: impl Fn(usize) -> I,
) -> Vec<Loose<W>> {
    let used = || (0..).zip(block).filter_map(|(target, row)| Some((target, (*row)? as usize)));
    let mut edges = Vec::with_capacity(used().map(|(_, row)| rows.row(row).len()).sum());
    for (target, row) in used() {
        let ends = rows.row(row).iter().zip(weights(row));
        edges.extend(ends.map(|(&source, weight)| Loose { source, target, weight }));
    }
    // A loop of its own lets these cache misses overlap.
    if let Some(sources) = sources {
        edges.iter_mut().for_each(|edge| edge.source = sources[edge.source as usize]);
    }
    edges
}
