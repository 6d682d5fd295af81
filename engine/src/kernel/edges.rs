//! Carries messages across a set of edges: by pulling if many were sent, by pushing if few.

use std::ops::Range;
use std::sync::OnceLock;

use pregion_graph::Adjacency;
use rayon::prelude::*;

use super::Field;
use super::tile::{SEGMENT_SOURCES, Tile};
use crate::{Message, VertexProgram};

/// A block's sums stay in the cache, and a hub does not hold up one thread with much else.
const BLOCK_TARGETS: usize = 4096;
const BLOCK_EDGES: usize = 1 << 17;
/// Independent sums per row, so that one addition need not wait for the last.
const STRANDS: usize = 4;

pub(crate) struct Edges {
    /// Each block's number of targets, and its tile for each segment of sources.
    blocks: Vec<(usize, Vec<Tile>)>,
    segments: usize,
    /// How many blocks are worth handing to another thread.
    blocks_per_task: usize,
    is_weighted: bool,
    /// Built at the first push. Programs that keep every vertex active never pay for it.
    by_source: OnceLock<Adjacency>,
    /// Built only for programs that read messages one by one.
    rows: OnceLock<Adjacency>,
}

impl Edges {
    /// Lays out `rows`: each row is the target `target_of(row)` of `targets`, and each neighbour
    /// the source `source_of(neighbour)`.
    pub fn new(
        rows: &Adjacency,
        targets: usize,
        target_of: impl Fn(usize) -> u32,
        source_of: impl Fn(u32) -> u32 + Sync,
    ) -> Self {
        let (mut row_of, mut lengths) = (vec![None; targets], vec![0; targets]);
        for row in 0..rows.row_count() {
            let target = target_of(row) as usize;
            (row_of[target], lengths[target]) = (Some(row as u32), rows.row(row).len());
        }
        let (mut spans, mut start, mut edges) = (Vec::new(), 0, 0);
        for (end, length) in (1..).zip(lengths) {
            edges += length;
            if edges >= BLOCK_EDGES || end - start == BLOCK_TARGETS || end == targets {
                spans.push(&row_of[start..end]);
                (start, edges) = (end, 0);
            }
        }
        let blocks: Vec<_> = spans
            .into_par_iter()
            .map(|span| (span.len(), Tile::cut(rows, span, &source_of)))
            .collect();
        Self {
            segments: blocks.iter().map(|(_, tiles)| tiles.len()).max().unwrap_or(0),
            blocks_per_task: if rows.edge_count() < BLOCK_EDGES { usize::MAX } else { 1 },
            blocks,
            is_weighted: rows.is_weighted(),
            by_source: OnceLock::new(),
            rows: OnceLock::new(),
        }
    }

    /// Combines into each target the messages of its sources.
    pub fn carry<P: VertexProgram>(
        &self,
        program: &P,
        from: &Field<P::Message>,
        into: &mut Field<P::Message>,
    ) {
        let nothing = P::COMBINER.identity();
        let along = |message, weight| {
            if message == nothing { nothing } else { program.along(message, weight) }
        };
        let messages = from.values();
        match (from.sparse(), self.is_weighted) {
            (Some([]), _) => {}
            (Some(senders), true) => self.push::<P>(senders, messages, into, along),
            (Some(senders), false) => self.push::<P>(senders, messages, into, |message, _| message),
            (None, true) => self.pull::<P>(messages, into.dense(), |messages, tile, edges| {
                let edges = tile.sources[edges.clone()].iter().zip(&tile.weights[edges]);
                let carried =
                    edges.map(|(&source, &weight)| along(messages[usize::from(source)], weight));
                carried.fold(nothing, |sum, message| P::COMBINER.combine(sum, message))
            }),
            (None, false) => {
                self.pull::<P>(messages, into.dense(), |messages, tile, edges| {
                    gather::<P>(messages, &tile.sources[edges])
                });
            }
        }
    }

    /// For each target, its sources.
    pub fn rows(&self) -> &Adjacency {
        self.rows.get_or_init(|| self.by_target())
    }

    /// One segment at a time, so that its messages stay in the cache for all blocks.
    fn pull<P: VertexProgram>(
        &self,
        messages: &[P::Message],
        mut sums: &mut [P::Message],
        sum_row: impl Fn(&[P::Message], &Tile, Range<usize>) -> P::Message + Sync,
    ) {
        let mut spans: Vec<_> =
            self.blocks.iter().filter_map(|(span, _)| sums.split_off_mut(..*span)).collect();
        for (segment, messages) in messages.chunks(SEGMENT_SOURCES).enumerate().take(self.segments)
        {
            let blocks = spans.par_iter_mut().zip(&self.blocks).with_min_len(self.blocks_per_task);
            blocks.for_each(|(sums, (_, tiles))| {
                let (sums, Some(tile)) = (&mut **sums, tiles.get(segment)) else { return };
                tile.for_each_row(|target, edges| {
                    sums[target] =
                        P::COMBINER.combine(sums[target], sum_row(messages, tile, edges));
                });
            });
        }
    }

    fn push<P: VertexProgram>(
        &self,
        senders: &[u32],
        messages: &[P::Message],
        into: &mut Field<P::Message>,
        along: impl Fn(P::Message, f64) -> P::Message,
    ) {
        let by_source = self.by_source.get_or_init(|| self.by_target().transposed(messages.len()));
        for &sender in senders {
            for (target, weight) in by_source.edges(sender as usize) {
                into.add(target, along(messages[sender as usize], weight), P::COMBINER);
            }
        }
    }

    fn by_target(&self) -> Adjacency {
        let mut rows = Adjacency::new(self.is_weighted);
        for (span, tiles) in &self.blocks {
            let mut block = vec![Vec::new(); *span];
            for (first, tile) in (0..).step_by(SEGMENT_SOURCES).zip(tiles) {
                let edge = |at: usize| {
                    (first + u32::from(tile.sources[at]), tile.weights.get(at).copied())
                };
                tile.for_each_row(|target, edges| block[target].extend(edges.map(edge)));
            }
            for row in block {
                row.into_iter()
                    .for_each(|(source, weight)| rows.push(source, weight.unwrap_or(1.0)));
                rows.end_row();
            }
        }
        rows
    }
}

#[inline(always)]
fn gather<P: VertexProgram>(messages: &[P::Message], sources: &[u16]) -> P::Message {
    let combine = |sum, message| P::COMBINER.combine(sum, message);
    let add = |sum, &source: &u16| combine(sum, messages[usize::from(source)]);
    let nothing = P::COMBINER.identity();
    if sources.len() < 2 * STRANDS || P::Message::WIDTH >= STRANDS {
        return sources.iter().fold(nothing, add);
    }
    let (groups, rest) = sources.as_chunks::<STRANDS>();
    let mut strands = [nothing; STRANDS];
    for group in groups {
        strands.iter_mut().zip(group).for_each(|(strand, source)| *strand = add(*strand, source));
    }
    strands.into_iter().fold(rest.iter().fold(nothing, add), combine)
}
