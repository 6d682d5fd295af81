//! A bit for each pair of vertices.

pub(super) struct Matrix {
    count: usize,
    words: usize,
    bits: Vec<u64>,
}

impl Matrix {
    pub fn new(count: usize) -> Self {
        Self { count, words: count.div_ceil(64), bits: vec![0; count * count.div_ceil(64)] }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn row(&self, row: usize) -> &[u64] {
        &self.bits[row * self.words..][..self.words]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [u64] {
        &mut self.bits[row * self.words..][..self.words]
    }
}

pub(super) fn intersect(row: &[u64], other: &[u64]) -> bool {
    row.iter().zip(other).any(|(a, b)| a & b != 0)
}

pub(super) fn members(row: &[u64]) -> impl Iterator<Item = usize> {
    row.iter().enumerate().flat_map(|(at, &word)| {
        let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
        rests
            .take_while(|&rest| rest != 0)
            .map(move |rest| 64 * at + rest.trailing_zeros() as usize)
    })
}
