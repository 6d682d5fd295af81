use std::collections::BinaryHeap;

use super::length::Length;

/// The few items with the least scores. Of equals, the first to come stays.
pub(super) struct Best<T> {
    kept: BinaryHeap<(Length, T)>,
    room: usize,
    beyond: Length,
}

impl<T: Ord> Best<T> {
    pub fn new(room: usize, beyond: Length) -> Self {
        Self { kept: BinaryHeap::new(), room, beyond }
    }

    /// The least score that has no chance.
    #[inline]
    pub fn limit(&self) -> Length {
        self.kept
            .peek()
            .filter(|_| self.kept.len() == self.room)
            .map_or(self.beyond, |worst| worst.0)
    }

    pub fn offer(&mut self, score: Length, item: T) {
        if score < self.limit() {
            self.kept.push((score, item));
            if self.kept.len() > self.room {
                self.kept.pop();
            }
        }
    }

    pub fn into_sorted(self) -> impl Iterator<Item = (Length, T)> {
        self.kept.into_sorted_vec().into_iter()
    }
}
