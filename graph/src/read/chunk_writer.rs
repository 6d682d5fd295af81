//! Adds edges to a chunk by the ids of their ends, which are looked up in batches.

use super::chunk::Chunk;
use super::float_ids::as_number;
use super::id_space::{EndSpaces, IdSpace};
use super::id_table::IdBatch;
use super::keys::Key;
use crate::edge::{Edge, Weight};

/// An error may be about any id of the current batch. With a `batch_size` of 1 it is about the edge
/// that is being added.
pub(super) struct ChunkWriter<'a, W> {
    /// Until the writer has finished, some of its edges lack their keys.
    pub chunk: Chunk<W>,
    sources: WaitingEnds<'a>,
    targets: WaitingEnds<'a>,
    batch_size: usize,
}

/// The sources, or the targets, whose keys are not known yet.
struct WaitingEnds<'a> {
    space: &'a IdSpace,
    ids: IdBatch,
    /// The position in the chunk of each id's edge.
    edges: Vec<usize>,
}

impl<'a, W: Weight> ChunkWriter<'a, W> {
    pub fn new(spaces: EndSpaces<'a>, batch_size: usize) -> Self {
        let waiting = |space| WaitingEnds { space, ids: IdBatch::default(), edges: Vec::new() };
        let (sources, targets) = (waiting(spaces.sources), waiting(spaces.targets));
        Self { chunk: Chunk::default(), sources, targets, batch_size }
    }

    #[inline]
    pub fn push(
        &mut self,
        [source, target]: [&[u8]; 2],
        weight: f64,
        is_undirected: bool,
    ) -> Result<(), String> {
        let source = self.sources.key_or_wait(source, self.chunk.edges.len())?;
        self.push_from(source, target, weight, is_undirected)
    }

    /// Adds an edge from a source whose key is known.
    #[inline]
    pub fn push_from(
        &mut self,
        source: Key,
        target: &[u8],
        weight: f64,
        is_undirected: bool,
    ) -> Result<(), String> {
        let target = self.targets.key_or_wait(target, self.chunk.edges.len())?;
        self.chunk.push(source, target, weight, is_undirected);
        if self.sources.ids.len().max(self.targets.ids.len()) >= self.batch_size {
            self.look_up()?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Chunk<W>, String> {
        self.look_up()?;
        Ok(self.chunk)
    }

    fn look_up(&mut self) -> Result<(), String> {
        self.sources.look_up(&mut self.chunk.edges, |edge| &mut edge.source)?;
        self.targets.look_up(&mut self.chunk.edges, |edge| &mut edge.target)
    }
}

impl WaitingEnds<'_> {
    /// A placeholder, unless the id is its own key.
    #[inline]
    fn key_or_wait(&mut self, id: &[u8], edge: usize) -> Result<Key, String> {
        let id = if self.space.ids_are_numbers { as_number(id)? } else { id.into() };
        if let Some(number) = Key::of_small_number(&id) {
            return self.space.key_of_number(number.0);
        }
        self.ids.push(&id);
        self.edges.push(edge);
        Ok(Key(0))
    }

    fn look_up<W>(
        &mut self,
        edges: &mut [Edge<W>],
        end_of: impl Fn(&mut Edge<W>) -> &mut u32,
    ) -> Result<(), String> {
        for (edge, key) in self.edges.drain(..).zip(self.space.keys(&self.ids)?) {
            *end_of(&mut edges[edge]) = key.0;
        }
        self.ids.clear();
        Ok(())
    }
}
