use super::{is_sparse, threads};
use crate::codec::{self, Malformed};
use crate::{Combiner, Message};

/// A message for each vertex or slot. While few are set, it also lists which.
pub(crate) struct Field<M> {
    values: Vec<M>,
    /// Covers every position that differs from the identity; `None` if any may.
    used: Option<Vec<u32>>,
    identity: M,
}

impl<M: Message> Field<M> {
    pub fn new(length: usize, combiner: Combiner) -> Self {
        let identity = combiner.identity();
        Self { values: vec![identity; length], used: Some(Vec::new()), identity }
    }

    pub fn values(&self) -> &[M] {
        &self.values
    }

    /// For writing anywhere.
    pub fn dense(&mut self) -> &mut [M] {
        self.used = None;
        &mut self.values
    }

    /// Takes a message for every position, without a copy.
    pub fn replace(&mut self, values: Vec<M>) {
        (self.values, self.used) = (values, None);
    }

    /// The positions in use, unless they are many. They rise after [`Self::settle`].
    pub fn sparse(&self) -> Option<&[u32]> {
        self.used.as_deref()
    }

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

    /// Sorts the list of positions, or gives it up if it is long.
    pub fn settle(&mut self) {
        self.used.take_if(|used| !used.is_empty() && !is_sparse(used.len(), self.values.len()));
        if let Some(used) = &mut self.used {
            used.sort_unstable();
            used.dedup();
        }
    }

    /// Lists the positions in use, if fewer than `most` are.
    pub fn list_if_below(&mut self, most: usize) {
        let used = || (0..).zip(&self.values).filter(|(_, value)| **value != self.identity);
        if self.used.is_none() && used().take(most).count() < most {
            self.used = Some(used().map(|(position, _)| position).collect());
        }
    }

    pub fn save(&self, out: &mut Vec<u8>) {
        codec::write_array(out, &self.values);
        codec::write(out, &self.used.is_some());
        self.used.iter().for_each(|used| codec::write_array(out, used));
    }

    pub fn restore(&mut self, input: &mut &[u8]) -> Result<(), Malformed> {
        self.values = codec::read_array_of(input, self.values.len())?;
        self.used = codec::read::<bool>(input)?.then(|| codec::read_array(input)).transpose()?;
        let fits = self.used.iter().flatten().all(|&at| (at as usize) < self.values.len());
        fits.then_some(()).ok_or(Malformed("a position is out of range"))
    }

    pub fn clear(&mut self) {
        match &mut self.used {
            Some(used) => used.drain(..).for_each(|at| self.values[at as usize] = self.identity),
            None => {
                threads::map(self.values.chunks_mut(1 << 16), |chunk| chunk.fill(self.identity));
                self.used = Some(Vec::new());
            }
        }
    }
}
