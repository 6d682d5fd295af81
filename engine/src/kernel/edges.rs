//! Carries messages across a set of edges: by pulling if many were sent, by pushing if few.

use std::sync::OnceLock;

use pregion_graph::Adjacency;
use rayon::prelude::*;

use super::Field;
use crate::{Message, VertexProgram};

/// A block's sums stay in the cache, and a hub does not hold up one thread with much else.
const BLOCK_TARGETS: usize = 4096;
const BLOCK_EDGES: usize = 1 << 16;
/// Independent sums per row, so that one addition need not wait for the last.
const STRANDS: usize = 4;

pub(crate) struct Edges {
    blocks: Vec<Block>,
    is_weighted: bool,
    /// Built at the first push. Programs that keep every vertex active never pay for it.
    by_source: OnceLock<Adjacency>,
}

/// The edges into a range of targets. Rows are sorted by length, which makes the inner loop's end
/// predictable and leaves no need for offsets.
#[derive(Default)]
struct Block {
    span: usize,
    /// A row length, and how many rows in turn have it.
    runs: Vec<(usize, usize)>,
    targets: Vec<u16>,
    sources: Vec<u32>,
    weights: Vec<f64>,
}

impl Edges {
    /// Lays out `rows`: each row is the target `target_of(row)` of `targets`, and each neighbour
    /// the source `source_of(neighbour)`. A row's order is kept.
    pub fn new(
        rows: &Adjacency,
        targets: usize,
        target_of: impl Fn(usize) -> u32,
        source_of: impl Fn(u32) -> u32 + Sync,
    ) -> Self {
        // For each target, its row's length and number.
        let mut by_target = vec![(0, 0); targets];
        for row in 0..rows.row_count() {
            by_target[target_of(row) as usize] = (rows.row(row).len(), row);
        }
        let mut spans = Vec::new();
        let mut rest = by_target.as_slice();
        while !rest.is_empty() {
            let mut edges = 0;
            let fits = |(length, _): &&(usize, usize)| {
                edges += length;
                edges - length < BLOCK_EDGES
            };
            let span;
            (span, rest) = rest.split_at(rest.iter().take(BLOCK_TARGETS).take_while(fits).count());
            spans.push(span);
        }
        let blocks = spans.into_par_iter().map(|span| Block::new(rows, span, &source_of)).collect();
        Self { blocks, is_weighted: rows.is_weighted(), by_source: OnceLock::new() }
    }

    /// Combines into each target the messages of its sources.
    pub fn carry<P: VertexProgram>(
        &self,
        program: &P,
        from: &Field<P::Message>,
        into: &mut Field<P::Message>,
    ) {
        let nothing = P::COMBINER.identity();
        let along = |message, weight| match message == nothing {
            true => nothing,
            false => program.along(message, weight),
        };
        let messages = from.values();
        match (from.sparse(), self.is_weighted) {
            (Some([]), _) => {}
            (Some(senders), true) => self.push::<P>(senders, messages, into, along),
            (Some(senders), false) => self.push::<P>(senders, messages, into, |message, _| message),
            (None, true) => self.pull::<P>(into.dense(), |block, edges| {
                let edges = block.sources[edges.clone()].iter().zip(&block.weights[edges]);
                let carried =
                    edges.map(|(&source, &weight)| along(messages[source as usize], weight));
                carried.fold(nothing, |sum, message| P::COMBINER.combine(sum, message))
            }),
            (None, false) => {
                self.pull::<P>(into.dense(), |block, edges| {
                    gather::<P>(messages, &block.sources[edges])
                });
            }
        }
    }

    fn pull<P: VertexProgram>(
        &self,
        mut sums: &mut [P::Message],
        sum_row: impl Fn(&Block, std::ops::Range<usize>) -> P::Message + Sync,
    ) {
        let spans = self.blocks.iter().filter_map(|block| sums.split_off_mut(..block.span));
        spans.collect::<Vec<_>>().into_par_iter().zip(&self.blocks).for_each(|(sums, block)| {
            block.for_each_row(|target, edges| {
                sums[target] = P::COMBINER.combine(sums[target], sum_row(block, edges));
            });
        });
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
        for block in &self.blocks {
            let mut by_target = vec![0..0; block.span];
            block.for_each_row(|target, edges| by_target[target] = edges);
            for edges in by_target {
                edges.for_each(|at| {
                    rows.push(block.sources[at], block.weights.get(at).map_or(1.0, |w| *w))
                });
                rows.end_row();
            }
        }
        rows
    }
}

impl Block {
    fn new(rows: &Adjacency, span: &[(usize, usize)], source_of: impl Fn(u32) -> u32) -> Self {
        let mut targets: Vec<u16> = (0..span.len() as u16).collect();
        targets.retain(|&target| span[usize::from(target)].0 > 0);
        targets.sort_by_key(|&target| span[usize::from(target)].0);
        let mut block = Self { span: span.len(), ..Self::default() };
        block.sources.reserve_exact(span.iter().map(|(length, _)| length).sum());
        for &target in &targets {
            let (length, row) = span[usize::from(target)];
            match block.runs.last_mut() {
                Some((run_length, count)) if *run_length == length => *count += 1,
                _ => block.runs.push((length, 1)),
            }
            block.sources.extend(rows.row(row).iter().map(|&neighbour| source_of(neighbour)));
            block.weights.extend(rows.weights(row).unwrap_or_default());
        }
        Self { targets, ..block }
    }

    #[inline]
    fn for_each_row(&self, mut visit: impl FnMut(usize, std::ops::Range<usize>)) {
        let mut targets = self.targets.iter();
        let mut start = 0;
        for &(length, count) in &self.runs {
            for &target in targets.by_ref().take(count) {
                visit(target.into(), start..start + length);
                start += length;
            }
        }
    }
}

#[inline]
fn gather<P: VertexProgram>(messages: &[P::Message], sources: &[u32]) -> P::Message {
    let combine = |sum, message| P::COMBINER.combine(sum, message);
    let add = |sum, &source: &u32| combine(sum, messages[source as usize]);
    let nothing = P::COMBINER.identity();
    if sources.len() < 2 * STRANDS || P::Message::WIDTH >= STRANDS {
        return sources.iter().fold(nothing, add);
    }
    let (groups, rest) = sources.as_chunks::<STRANDS>();
    let mut strands = [nothing; STRANDS];
    for group in groups {
        strands = std::array::from_fn(|strand| add(strands[strand], &group[strand]));
    }
    strands.into_iter().fold(rest.iter().fold(nothing, add), combine)
}
