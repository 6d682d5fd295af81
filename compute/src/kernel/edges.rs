//! Moves messages along a set of edges: each target pulls if many were sent, and each source pushes
//! if few were.
//!
//! For pulling, the adjacency matrix is cut into [tiles](super::tile). Targets are cut into
//! *blocks*, and sources into *segments*.

use std::sync::OnceLock;

use pregion_graph::{Adjacency, distribute};

use super::MessageBuffer;
use super::tile::{SEGMENT_SOURCES, Tile};
use crate::parallel;
use crate::program::{Message, VertexProgram};

/// So that a block's sums stay in the cache.
const MAX_BLOCK_TARGETS: usize = 1 << 14;
/// Larger blocks have more rows of equal length, but there must be enough blocks for all threads.
const PREFERRED_BLOCKS: usize = 128;
const MIN_BLOCK_EDGES: usize = 1 << 14;
const MAX_BLOCK_EDGES: usize = 1 << 20;
const CACHE_LINE_BYTES: usize = 64;
/// Fewer edges than this are not worth waking another thread for.
const MIN_PARALLEL_EDGES: usize = 1 << 15;

/// Pulls along one tile, given its segment's messages and its block's sums.
type PullTile<'a, M> = dyn Fn(&Tile, &[M], &mut [M]) + Sync + 'a;

pub(crate) struct TiledEdges {
    blocks: Vec<Block>,
    edges_per_segment: Vec<usize>,
    is_weighted: bool,
    /// Built at the first push, so programs that keep every vertex active never pay for it.
    by_source: OnceLock<Adjacency>,
    /// Built only for programs that read messages one by one.
    by_target: OnceLock<Adjacency>,
}

/// The edges into a range of targets.
struct Block {
    targets: usize,
    /// One for each segment, up to the last that has an edge into the block.
    tiles: Vec<Tile>,
}

impl TiledEdges {
    /// Lays out `rows`, each of which lists the sources of the target `target_of(row)`. There are
    /// `targets` targets in all. If `source_of` is given, it renumbers the sources.
    pub fn new(
        rows: &Adjacency,
        targets: usize,
        target_of: &dyn Fn(usize) -> u32,
        source_of: Option<&[u32]>,
    ) -> Self {
        let mut row_of = vec![None; targets];
        let mut in_degrees = vec![0; targets];
        for row in 0..rows.row_count() {
            let target = target_of(row) as usize;
            row_of[target] = Some(row as u32);
            in_degrees[target] = rows.row(row).len();
        }

        let edges_per_block =
            (rows.edge_count() / PREFERRED_BLOCKS).clamp(MIN_BLOCK_EDGES, MAX_BLOCK_EDGES);
        let mut rows_by_block = Vec::new();
        let mut start = 0;
        let mut edges = 0;
        for (end, in_degree) in (1..).zip(in_degrees) {
            edges += in_degree;
            if edges >= edges_per_block || end - start == MAX_BLOCK_TARGETS || end == targets {
                rows_by_block.push(&row_of[start..end]);
                start = end;
                edges = 0;
            }
        }
        let blocks = parallel::map(rows_by_block.into_iter(), |block| Block {
            targets: block.len(),
            tiles: Tile::for_block(rows, block, source_of),
        });

        let segments = blocks.iter().map(|block| block.tiles.len()).max().unwrap_or(0);
        let mut edges_per_segment = vec![0; segments];
        for block in &blocks {
            for (edges, tile) in edges_per_segment.iter_mut().zip(&block.tiles) {
                *edges += tile.edge_count();
            }
        }
        Self {
            blocks,
            edges_per_segment,
            is_weighted: rows.is_weighted(),
            by_source: OnceLock::new(),
            by_target: OnceLock::new(),
        }
    }

    /// Combines into each target the messages of its sources.
    pub fn propagate<P: VertexProgram>(
        &self,
        program: &P,
        sources: &MessageBuffer<P::Message>,
        targets: &mut MessageBuffer<P::Message>,
    ) {
        let identity = P::COMBINER.identity();
        let combine = |sum, message| P::COMBINER.combine(sum, message);
        let along = |message, weight| {
            if message == identity { identity } else { program.along(message, weight) }
        };
        let messages = sources.values();
        match sources.used_positions() {
            Some([]) => {}
            Some(senders) => {
                let by_source = self.by_source(messages.len());
                let is_weighted = self.is_weighted;
                for &sender in senders {
                    let sent = messages[sender as usize];
                    for (target, weight) in by_source.edges(sender as usize) {
                        let message = if is_weighted { along(sent, weight) } else { sent };
                        targets.add(target, message, P::COMBINER);
                    }
                }
            }
            None if self.is_weighted => {
                self.pull(messages, targets.dense_mut(), &|tile, messages, sums| {
                    let along_edge = |message, edge| along(message, tile.weight(edge));
                    tile.pull(messages, sums, identity, combine, along_edge);
                });
            }
            None => {
                self.pull(messages, targets.dense_mut(), &|tile, messages, sums| {
                    tile.pull(messages, sums, identity, combine, |message, _| message);
                });
            }
        }
    }

    /// For each target, its sources.
    pub fn by_target(&self) -> &Adjacency {
        self.by_target.get_or_init(|| self.to_adjacency())
    }

    fn by_source(&self, sources: usize) -> &Adjacency {
        self.by_source.get_or_init(|| self.to_adjacency().transposed(sources))
    }

    /// Takes one segment at a time, so that its messages stay in the cache for all blocks.
    fn pull<M: Message>(&self, messages: &[M], sums: &mut [M], pull_tile: &PullTile<M>) {
        let segments = messages.chunks(SEGMENT_SOURCES).zip(&self.edges_per_segment);
        for (segment, (messages, &edges)) in segments.enumerate() {
            if edges == 0 {
                continue;
            }
            let mut later_sums = &mut *sums;
            let tiles = self.blocks.iter().filter_map(|block| {
                let sums = later_sums.split_off_mut(..block.targets)?;
                Some((block.tiles.get(segment)?, sums))
            });
            let pull_tile = |(tile, sums): (&Tile, &mut [M])| pull_tile(tile, messages, sums);
            if edges < MIN_PARALLEL_EDGES {
                tiles.for_each(pull_tile);
            } else {
                parallel::map_with_setup(&|| prefetch(messages), tiles, pull_tile);
            }
        }
    }

    fn to_adjacency(&self) -> Adjacency {
        let parts = parallel::map(self.blocks.iter(), |block| block.to_adjacency(self.is_weighted));
        Adjacency::concatenated(self.is_weighted, parts)
    }
}

impl Block {
    /// A row for each target.
    fn to_adjacency(&self, is_weighted: bool) -> Adjacency {
        let mut edges = Vec::new();
        for (first_source, tile) in (0..).step_by(SEGMENT_SOURCES).zip(&self.tiles) {
            tile.for_each_edge(|target, source, weight| {
                edges.push((u32::from(target), first_source + u32::from(source), weight));
            });
        }
        let mut sorted = edges.clone();
        let row_ends =
            distribute(&edges, &mut sorted, self.targets, |&(target, ..)| target as usize);

        let mut rows = Adjacency::new(is_weighted);
        let mut start = 0;
        for end in row_ends {
            for &(_, source, weight) in &sorted[start..end] {
                rows.push(source, weight);
            }
            rows.end_row();
            start = end;
        }
        rows
    }
}

/// Reads a segment's messages into this core's cache in order, which is far quicker than one miss
/// at a time. It stops at what scalar messages would take twice over, since no more would stay.
fn prefetch<M: Message>(messages: &[M]) {
    let words: &[u64] = bytemuck::cast_slice(messages);
    let lines = words.iter().step_by(CACHE_LINE_BYTES / size_of::<u64>()).take(SEGMENT_SOURCES / 4);
    std::hint::black_box(lines.fold(0, |all, word| all ^ word));
}
