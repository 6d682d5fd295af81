//! Carries messages across a set of edges: by pulling if many were sent, by pushing if few.

use std::sync::OnceLock;

use pregion_graph::Adjacency;

use super::tile::{SEGMENT_SOURCES, Tile};
use super::{Field, threads};
use crate::{Message, VertexProgram};

/// A block's sums stay in the cache.
const BLOCK_TARGETS: usize = 1 << 14;
/// Larger blocks have longer runs of like rows, but there must be enough for all threads.
const BLOCKS: usize = 128;
const BLOCK_EDGES: [usize; 2] = [1 << 14, 1 << 20];
const CACHE_LINE_BYTES: usize = 64;
/// Fewer edges than this are not worth waking another thread for.
const FEWEST_SHARED_EDGES: usize = 1 << 15;

pub(crate) struct Edges {
    /// Each block's number of targets, and its tile for each segment of sources.
    blocks: Vec<(usize, Vec<Tile>)>,
    /// How many edges come from each segment.
    segments: Vec<usize>,
    is_weighted: bool,
    /// Built at the first push. Programs that keep every vertex active never pay for it.
    by_source: OnceLock<Adjacency>,
    /// Built only for programs that read messages one by one.
    rows: OnceLock<Adjacency>,
}

impl Edges {
    /// Lays out `rows`: each row is the target `target_of(row)` of `targets`, and each neighbour
    /// the source at its position in `sources`, or itself.
    pub fn new(
        rows: &Adjacency,
        targets: usize,
        target_of: &dyn Fn(usize) -> u32,
        sources: Option<&[u32]>,
    ) -> Self {
        let (mut row_of, mut lengths) = (vec![None; targets], vec![0; targets]);
        for row in 0..rows.row_count() {
            let target = target_of(row) as usize;
            (row_of[target], lengths[target]) = (Some(row as u32), rows.row(row).len());
        }
        let block_edges = (rows.edge_count() / BLOCKS).clamp(BLOCK_EDGES[0], BLOCK_EDGES[1]);
        let (mut spans, mut start, mut edges) = (Vec::new(), 0, 0);
        for (end, length) in (1..).zip(lengths) {
            edges += length;
            if edges >= block_edges || end - start == BLOCK_TARGETS || end == targets {
                spans.push(&row_of[start..end]);
                (start, edges) = (end, 0);
            }
        }
        let blocks =
            threads::map(spans.into_iter(), |span| (span.len(), Tile::cut(rows, span, sources)));
        let mut segments = vec![0; blocks.iter().map(|(_, tiles)| tiles.len()).max().unwrap_or(0)];
        for (_, tiles) in &blocks {
            segments.iter_mut().zip(tiles).for_each(|(edges, tile)| *edges += tile.edge_count());
        }
        Self {
            blocks,
            segments,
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
        let combine = |sum, message| P::COMBINER.combine(sum, message);
        let along = |message, weight| {
            if message == nothing { nothing } else { program.along(message, weight) }
        };
        let messages = from.values();
        match (from.sparse(), self.is_weighted) {
            (Some([]), _) => {}
            (Some(senders), is_weighted) => {
                let by_source = self.by_source(messages.len());
                for &sender in senders {
                    let message = messages[sender as usize];
                    for (target, weight) in by_source.edges(sender as usize) {
                        into.add(
                            target,
                            if is_weighted { along(message, weight) } else { message },
                            P::COMBINER,
                        );
                    }
                }
            }
            (None, true) => self.pull(messages, into.dense(), &|tile, messages, sums| {
                tile.gather(messages, sums, nothing, combine, |message, at| {
                    along(message, tile.weight(at))
                });
            }),
            (None, false) => self.pull(messages, into.dense(), &|tile, messages, sums| {
                tile.gather(messages, sums, nothing, combine, |message, _| message);
            }),
        }
    }

    /// For each target, its sources.
    pub fn rows(&self) -> &Adjacency {
        self.rows.get_or_init(|| self.by_target())
    }

    fn by_source(&self, sources: usize) -> &Adjacency {
        self.by_source.get_or_init(|| self.by_target().transposed(sources))
    }

    /// One segment at a time, so that its messages stay in the cache for all blocks.
    fn pull<M: Message>(&self, messages: &[M], sums: &mut [M], gather: &Gather<M>) {
        for (segment, (messages, &edges)) in
            messages.chunks(SEGMENT_SOURCES).zip(&self.segments).enumerate()
        {
            let mut rest = &mut *sums;
            let spans = self.blocks.iter().filter_map(|(span, tiles)| {
                Some((rest.split_off_mut(..*span)?, tiles.get(segment)?))
            });
            match edges {
                0 => {}
                1..FEWEST_SHARED_EDGES => {
                    spans.for_each(|(sums, tile)| gather(tile, messages, sums))
                }
                _ => drop(threads::map_after(&|| warm(messages), spans, |(sums, tile)| {
                    gather(tile, messages, sums)
                })),
            }
        }
    }

    fn by_target(&self) -> Adjacency {
        let rows_of = |(span, tiles): &(usize, Vec<Tile>)| {
            let mut edges = Vec::new();
            for (first, tile) in (0..).step_by(SEGMENT_SOURCES).zip(tiles) {
                tile.for_each_edge(|target, source, weight| {
                    edges.push((target as u32, first + u32::from(source), weight))
                });
            }
            let (mut sorted, mut rows, mut start) =
                (edges.clone(), Adjacency::new(self.is_weighted), 0);
            for end in pregion_graph::distribute(&edges, &mut sorted, *span, |edge| edge.0 as usize)
            {
                sorted[std::mem::replace(&mut start, end)..end]
                    .iter()
                    .for_each(|&(_, source, weight)| rows.push(source, weight));
                rows.end_row();
            }
            rows
        };
        Adjacency::concatenated(self.is_weighted, threads::map(self.blocks.iter(), rows_of))
    }
}

/// Brings messages into this core's cache in order, which is far quicker than one miss at a time.
fn warm<M: Message>(messages: &[M]) {
    let words: &[u64] = bytemuck::cast_slice(messages);
    let lines = words.iter().step_by(CACHE_LINE_BYTES / size_of::<u64>()).take(SEGMENT_SOURCES / 4);
    std::hint::black_box(lines.fold(0, |all, word| all ^ word));
}

/// Works on one tile, given its segment's messages and its block's sums.
type Gather<'a, M> = dyn Fn(&Tile, &[M], &mut [M]) + Sync + 'a;
