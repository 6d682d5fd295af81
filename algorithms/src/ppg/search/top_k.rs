use std::collections::BinaryHeap;

use crate::ppg::distance::Length;

/// Keeps the k items with the least scores. An item must beat the worst to replace it.
pub(super) struct TopK<T> {
    /// The worst is on top.
    kept: BinaryHeap<(Length, T)>,
    k: usize,
    initial_limit: Length,
}

impl<T: Ord> TopK<T> {
    /// Only scores below `limit` are kept.
    pub fn new(k: usize, limit: Length) -> Self {
        Self { kept: BinaryHeap::new(), k, initial_limit: limit }
    }

    /// What a score must now be below in order to be kept.
    #[inline]
    pub fn limit(&self) -> Length {
        match self.kept.peek() {
            Some((worst, _)) if self.kept.len() == self.k => *worst,
            _ => self.initial_limit,
        }
    }

    pub fn offer(&mut self, score: Length, item: T) {
        if score < self.limit() {
            self.kept.push((score, item));
            if self.kept.len() > self.k {
                self.kept.pop();
            }
        }
    }

    /// Best first.
    pub fn into_sorted(self) -> impl Iterator<Item = (Length, T)> {
        self.kept.into_sorted_vec().into_iter()
    }
}
