//! The edges from one segment of sources into one block of targets.
//!
//! Both ends fit the cache while a tile is worked on, and both fit 16 bits. On large graphs that is
//! several times faster than pulling whole rows, and takes half the memory.

use std::ops::Range;

use pregion_graph::Adjacency;

pub(super) const SEGMENT_SOURCES: usize = 1 << u16::BITS;

/// Rows are sorted by length, which makes the inner loop's end predictable and leaves no need for
/// offsets.
#[derive(Default)]
pub(super) struct Tile {
    /// A row length, and how many rows in turn have it.
    runs: Vec<(u32, u32)>,
    targets: Vec<u16>,
    pub sources: Vec<u16>,
    pub weights: Vec<f64>,
}

/// A tile whose rows are still in the order of their targets.
#[derive(Default)]
struct Draft {
    rows: Vec<(u16, Range<usize>)>,
    sources: Vec<u16>,
    weights: Vec<f64>,
}

impl Tile {
    /// A tile for each segment, from each target's row of `rows`, if it has one.
    pub fn cut(
        rows: &Adjacency,
        block: &[Option<u32>],
        source_of: impl Fn(u32) -> u32,
    ) -> Vec<Self> {
        let mut drafts: Vec<Draft> = Vec::new();
        let mut sources = Vec::new();
        for (target, row) in
            (0..).zip(block).filter_map(|(target, row)| Some((target, (*row)? as usize)))
        {
            // A loop of its own lets these cache misses overlap.
            sources.clear();
            sources.extend(rows.row(row).iter().map(|&neighbour| source_of(neighbour)));
            let weights = rows.weights(row);
            for (at, &source) in sources.iter().enumerate() {
                let segment = source as usize / SEGMENT_SOURCES;
                if segment >= drafts.len() {
                    drafts.resize_with(segment + 1, Draft::default);
                }
                drafts[segment].push(target, source as u16, weights.map(|weights| weights[at]));
            }
        }
        drafts.into_iter().map(Draft::finish).collect()
    }

    /// Visits each target with the positions of its edges.
    #[inline]
    pub fn for_each_row(&self, mut visit: impl FnMut(usize, Range<usize>)) {
        let (mut targets, mut start) = (self.targets.as_slice(), 0);
        for &(length, count) in &self.runs {
            let run;
            (run, targets) = targets.split_at(count as usize);
            match length as usize {
                // Most rows, and worth a loop that knows it.
                1 => (start..).zip(run).for_each(|(at, &target)| visit(target.into(), at..at + 1)),
                length => (start..)
                    .step_by(length)
                    .zip(run)
                    .for_each(|(at, &target)| visit(target.into(), at..at + length)),
            }
            start += length as usize * run.len();
        }
    }
}

impl Draft {
    #[inline]
    fn push(&mut self, target: u16, source: u16, weight: Option<f64>) {
        let at = self.sources.len();
        match self.rows.last_mut() {
            Some((last, edges)) if *last == target => edges.end += 1,
            _ => self.rows.push((target, at..at + 1)),
        }
        self.sources.push(source);
        self.weights.extend(weight);
    }

    fn finish(mut self) -> Tile {
        self.rows.sort_by_key(|(_, edges)| edges.len());
        let mut tile =
            Tile { targets: self.rows.iter().map(|row| row.0).collect(), ..Tile::default() };
        tile.sources.reserve_exact(self.sources.len());
        tile.weights.reserve_exact(self.weights.len());
        for run in self.rows.chunk_by(|a, b| a.1.len() == b.1.len()) {
            tile.runs.push((run[0].1.len() as u32, run.len() as u32));
            for (_, edges) in run {
                tile.sources.extend(&self.sources[edges.clone()]);
                tile.weights.extend(self.weights.get(edges.clone()).unwrap_or_default());
            }
        }
        tile
    }
}
