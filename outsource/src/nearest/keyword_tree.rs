//! A keyword tree: the set of the positions in one backward label whose vertices have one keyword.
//!
//! It is a hierarchical bitmap, so that a search can skip long stretches without the keyword. The
//! lowest level has a bit for each position. Each higher level has a bit for each byte of the level
//! below, which is set if that byte is not zero.
//!
//! Each tree is encrypted under its keyword's token, so a query reveals no other keyword's tree.

use crate::multimap::ListReader;
use crate::secret::{Token, keystream, xor_into};

/// A node is one byte, with a bit for each child.
const FAN_OUT: usize = u8::BITS as usize;

#[derive(Clone)]
pub(super) struct KeywordTree {
    bytes: Vec<u8>,
    /// Where each level starts in `bytes`, from the lowest up, and then where the last one ends.
    level_starts: Vec<usize>,
}

impl KeywordTree {
    /// The empty set, for a backward label with `entry_count` entries.
    pub fn new(entry_count: usize) -> Self {
        let mut level_bytes = entry_count.div_ceil(FAN_OUT);
        let mut total_bytes = level_bytes;
        let mut level_starts = vec![0, total_bytes];
        while level_bytes > 1 {
            level_bytes = level_bytes.div_ceil(FAN_OUT);
            total_bytes += level_bytes;
            level_starts.push(total_bytes);
        }
        Self { bytes: vec![0; total_bytes], level_starts }
    }

    pub fn insert(&mut self, position: usize) {
        let mut bit = position;
        for level in 0..self.level_count() {
            self.bytes[self.level_starts[level] + bit / FAN_OUT] |= 1 << (bit % FAN_OUT);
            bit /= FAN_OUT;
        }
    }

    pub fn encrypt(mut self, keyword_token: &Token, centre_token: &Token) -> Vec<u8> {
        self.apply_keystream(keyword_token, centre_token);
        self.bytes
    }

    /// Decrypts one of a centre's `trees`, which are over a backward label of `entry_count`
    /// entries.
    pub fn decrypt(
        trees: &mut ListReader,
        tree_number: usize,
        entry_count: usize,
        keyword_token: &Token,
        centre_token: &Token,
    ) -> Option<Self> {
        let mut tree = Self::new(entry_count);
        let start = tree_number.checked_mul(tree.bytes.len())?;
        let end = start.checked_add(tree.bytes.len())?;
        tree.bytes = trees.read(start..end)?;
        tree.apply_keystream(keyword_token, centre_token);
        Some(tree)
    }

    /// The positions in the set, in ascending order. They are found lazily, by a depth-first
    /// search.
    pub fn positions(&self) -> impl Iterator<Item = usize> {
        // A node is its height and its index at that height. Those of height 0 are positions.
        let mut stack = vec![(self.level_count(), 0)];
        std::iter::from_fn(move || {
            while let Some((height, index)) = stack.pop() {
                if height == 0 {
                    return Some(index);
                }
                // A wrong token decrypts to random bits, which may point past the end of a level.
                let children = self.level(height - 1).get(index).copied().unwrap_or(0);
                for child in (0..FAN_OUT).rev() {
                    if (children >> child) & 1 == 1 {
                        stack.push((height - 1, index * FAN_OUT + child));
                    }
                }
            }
            None
        })
    }

    fn level_count(&self) -> usize {
        self.level_starts.len() - 1
    }

    fn level(&self, level: usize) -> &[u8] {
        &self.bytes[self.level_starts[level]..self.level_starts[level + 1]]
    }

    fn apply_keystream(&mut self, keyword_token: &Token, centre_token: &Token) {
        let mut pad = vec![0; self.bytes.len()];
        keystream(keyword_token, centre_token).fill(&mut pad);
        xor_into(&mut self.bytes, &pad);
    }
}
