//! A set of pairs of vertices, with a bit for each pair. Each row is a bit set in 64-bit words.

pub(super) const WORD_BITS: usize = u64::BITS as usize;

pub(super) struct BitMatrix {
    words_per_row: usize,
    words: Vec<u64>,
}

impl BitMatrix {
    /// A square matrix with no bit set.
    pub fn new(size: usize) -> Self {
        let words_per_row = size.div_ceil(WORD_BITS);
        Self { words_per_row, words: vec![0; size * words_per_row] }
    }

    pub fn row(&self, row: usize) -> &[u64] {
        &self.words[row * self.words_per_row..][..self.words_per_row]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [u64] {
        &mut self.words[row * self.words_per_row..][..self.words_per_row]
    }
}

pub(super) fn insert(set: &mut [u64], member: usize) {
    set[member / WORD_BITS] |= 1 << (member % WORD_BITS);
}

pub(super) fn size(set: &[u64]) -> u64 {
    set.iter().map(|word| u64::from(word.count_ones())).sum()
}

pub(super) fn intersects(set: &[u64], other: &[u64]) -> bool {
    set.iter().zip(other).any(|(word, other_word)| word & other_word != 0)
}

/// The members of a set, in ascending order.
pub(super) fn members(set: &[u64]) -> impl Iterator<Item = usize> {
    set.iter().enumerate().flat_map(|(index, &word)| {
        crate::bits::members(word).map(move |bit| index * WORD_BITS + bit)
    })
}
