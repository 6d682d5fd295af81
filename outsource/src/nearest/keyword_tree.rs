//! Which entries of a backward label have one keyword: a bit for each, and above each byte of bits
//! a bit that says whether any is set.
//!
//! Each keyword's tree is masked by that keyword's token, so a query opens no other keyword's.

use crate::secret::{self, Token};

pub(super) struct KeywordTree {
    bytes: Vec<u8>,
    /// Where each level starts, from the leaves up, and where the last one ends.
    levels: Vec<usize>,
}

impl KeywordTree {
    /// With no entry marked.
    pub fn new(entries: usize) -> Self {
        let mut levels = vec![0];
        for length in std::iter::successors(Some(entries.div_ceil(8)), |&length| {
            (length > 1).then(|| length.div_ceil(8))
        }) {
            levels.push(levels[levels.len() - 1] + length);
        }
        Self { bytes: vec![0; levels[levels.len() - 1]], levels }
    }

    pub fn mark(&mut self, mut entry: usize) {
        for level in self.levels.windows(2) {
            self.bytes[level[0] + entry / 8] |= 1 << (entry % 8);
            entry /= 8;
        }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Masks the tree, or takes the mask off again.
    pub fn mask(&mut self, keyword: &Token, centre: &Token) {
        let mut pad = vec![0; self.bytes.len()];
        secret::stream(keyword, centre).fill(&mut pad);
        self.add(&pad);
    }

    pub fn add(&mut self, bytes: &[u8]) {
        secret::mask(&mut self.bytes, bytes);
    }

    /// The marked entries, in order.
    pub fn marked(&self) -> impl Iterator<Item = usize> {
        let mut stack = vec![(self.levels.len() - 1, 0)];
        std::iter::from_fn(move || {
            loop {
                let (height, node) = stack.pop()?;
                let Some(level) = height.checked_sub(1) else { return Some(node) };
                let bits = self.bytes[self.levels[level]..self.levels[height]]
                    .get(node)
                    .copied()
                    .unwrap_or(0);
                stack.extend(
                    (0..8)
                        .rev()
                        .filter(|bit| bits >> bit & 1 == 1)
                        .map(|bit| (level, 8 * node + bit)),
                );
            }
        })
    }
}
