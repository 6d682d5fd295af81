use pregion_common::codec::{self, Malformed};
use pregion_graph::Adjacency;

use super::sparsity::is_sparse;
use crate::parallel;
use crate::program::{Combiner, Message};
use crate::vertices::Inbox;

const CLEARED_PER_TASK: usize = 1 << 16;

/// One message for each vertex, or for each slot of a link. A position with no message holds the
/// combiner's identity.
///
/// The buffer is *sparse* while it also lists the positions in use, and *dense* otherwise.
pub(crate) struct MessageBuffer<M> {
    values: Vec<M>,
    /// While sparse, it includes every position that differs from the identity.
    used: Option<Vec<u32>>,
    identity: M,
}

impl<M: Message> MessageBuffer<M> {
    pub fn new(length: usize, combiner: Combiner) -> Self {
        let identity = combiner.identity();
        Self { values: vec![identity; length], used: Some(Vec::new()), identity }
    }

    pub fn values(&self) -> &[M] {
        &self.values
    }

    /// Makes the buffer dense, so that any position may be written.
    pub fn dense_mut(&mut self) -> &mut [M] {
        self.used = None;
        &mut self.values
    }

    /// Takes a message for every position, without a copy.
    pub fn replace(&mut self, values: Vec<M>) {
        self.values = values;
        self.used = None;
    }

    /// The positions in use, if the buffer is sparse.
    pub fn used_positions(&self) -> Option<&[u32]> {
        self.used.as_deref()
    }

    /// Combines `message` into a position.
    #[inline]
    pub fn add(&mut self, position: u32, message: M, combiner: Combiner) {
        let value = &mut self.values[position as usize];
        if let Some(used) = &mut self.used
            && *value == self.identity
        {
            used.push(position);
        }
        *value = combiner.combine(*value, message);
    }

    /// Ends a series of [`Self::add`]: sorts the positions in use, or turns dense if they are many.
    pub fn finish_adding(&mut self) {
        self.used.take_if(|used| !is_sparse(used.len(), self.values.len()));
        if let Some(used) = &mut self.used {
            used.sort_unstable();
            used.dedup();
        }
    }

    /// Turns sparse if fewer than `limit` positions are in use.
    pub fn make_sparse_below(&mut self, limit: usize) {
        let used = || (0..).zip(&self.values).filter(|(_, value)| **value != self.identity);
        if self.used.is_none() && used().take(limit).count() < limit {
            self.used = Some(used().map(|(position, _)| position).collect());
        }
    }

    pub fn clear(&mut self) {
        match &mut self.used {
            Some(used) => {
                for position in used.drain(..) {
                    self.values[position as usize] = self.identity;
                }
            }
            None => {
                let chunks = self.values.chunks_mut(CLEARED_PER_TASK);
                parallel::map(chunks, |chunk| chunk.fill(self.identity));
                self.used = Some(Vec::new());
            }
        }
    }

    /// The messages one by one, where `rows` lists each vertex's positions in this buffer.
    pub fn inbox<'a>(&'a self, rows: &'a Adjacency) -> Inbox<'a> {
        let values = bytemuck::cast_slice(&self.values);
        Inbox { rows, values, width: M::WIDTH, identity: self.identity.values()[0] }
    }

    pub fn save(&self, out: &mut Vec<u8>) {
        codec::write_array(out, &self.values);
        codec::write(out, &self.used.is_some());
        if let Some(used) = &self.used {
            codec::write_array(out, used);
        }
    }

    pub fn restore(&mut self, input: &mut &[u8]) -> Result<(), Malformed> {
        self.values = codec::read_array_of(input, self.values.len())?;
        let is_sparse: bool = codec::read(input)?;
        self.used = if is_sparse { Some(codec::read_array(input)?) } else { None };
        if self.used.iter().flatten().any(|&position| position as usize >= self.values.len()) {
            return Err(Malformed("a position is out of range"));
        }
        Ok(())
    }
}
