//! The set of vertices that a search is looking for.

use std::cell::{Cell, OnceCell};

use crate::ppg::search_index::PublicKeyword;

/// A set of vertices: those that the index lists for a keyword, which are not copied, and a few
/// more.
pub(super) struct Holders<'a> {
    pub keyword: Option<PublicKeyword<'a>>,
    /// In order, and none of them in the index's list.
    others: Vec<u32>,
    /// Membership is tested by binary search, until there have been enough tests to pay for a
    /// bitmap.
    bitmap: OnceCell<Vec<u64>>,
    tests: Cell<usize>,
}

impl<'a> Holders<'a> {
    pub fn new(keyword: Option<PublicKeyword<'a>>, others: impl IntoIterator<Item = u32>) -> Self {
        let indexed = keyword.map_or(&[][..], |keyword| keyword.holders);
        let mut others: Vec<_> =
            others.into_iter().filter(|other| indexed.binary_search(other).is_err()).collect();
        others.sort_unstable();
        Self { keyword, others, bitmap: OnceCell::new(), tests: Cell::new(0) }
    }

    pub fn single(vertex: u32) -> Self {
        Self::new(None, [vertex])
    }

    /// The indexed vertices, and those of the others for which `keep` is true.
    pub fn filter_others(&self, keep: impl Fn(u32) -> bool) -> Self {
        Self::new(self.keyword, self.others.iter().copied().filter(|&other| keep(other)))
    }

    pub fn len(&self) -> usize {
        self.indexed().len() + self.others.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn iter(&self) -> impl Iterator<Item = u32> + Clone {
        self.indexed().iter().chain(&self.others).copied()
    }

    #[inline]
    pub fn contains(&self, vertex: u32) -> bool {
        match self.bitmap.get() {
            Some(bitmap) => {
                bitmap.get(vertex as usize / 64).is_some_and(|word| word >> (vertex % 64) & 1 == 1)
            }
            None => self.contains_by_search(vertex),
        }
    }

    fn contains_by_search(&self, vertex: u32) -> bool {
        let last = self.indexed().last().max(self.others.last());
        let words = last.map_or(0, |&last| last as usize / 64 + 1);
        let bitmap_cost_in_tests = words / 64 + self.len() / 32;
        if self.tests.get() > bitmap_cost_in_tests {
            self.bitmap.get_or_init(|| self.to_bitmap(words));
        }
        self.tests.set(self.tests.get() + 1);
        self.others.binary_search(&vertex).is_ok() || self.indexed().binary_search(&vertex).is_ok()
    }

    fn to_bitmap(&self, words: usize) -> Vec<u64> {
        let mut bitmap = vec![0; words];
        self.iter().for_each(|holder| bitmap[holder as usize / 64] |= 1 << (holder % 64));
        bitmap
    }

    fn indexed(&self) -> &'a [u32] {
        self.keyword.map_or(&[], |keyword| keyword.holders)
    }
}
