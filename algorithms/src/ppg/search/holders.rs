use std::cell::{Cell, OnceCell};

use super::public::Keyword;

/// A set of vertices: a public keyword's, and a few more.
#[derive(Clone)]
pub(super) struct Holders<'a> {
    pub keyword: Option<Keyword<'a>>,
    /// In order, and none of them the keyword's.
    others: Vec<u32>,
    /// Made once there have been enough questions to pay for it.
    bits: OnceCell<Vec<u64>>,
    questions: Cell<usize>,
}

impl<'a> Holders<'a> {
    pub fn new(keyword: Option<Keyword<'a>>, others: impl IntoIterator<Item = u32>) -> Self {
        let mut set =
            Self { keyword, others: Vec::new(), bits: OnceCell::new(), questions: Cell::new(0) };
        set.others =
            others.into_iter().filter(|other| set.stored().binary_search(other).is_err()).collect();
        set.others.sort_unstable();
        set
    }

    /// The keyword's vertices, and those of the others that `stay`.
    pub fn retaining(&self, stay: impl Fn(u32) -> bool) -> Self {
        Self::new(self.keyword, self.others.iter().copied().filter(|&other| stay(other)))
    }

    pub fn len(&self) -> usize {
        self.stored().len() + self.others.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn iter(&self) -> impl Iterator<Item = u32> + Clone {
        self.stored().iter().chain(&self.others).copied()
    }

    #[inline]
    pub fn contains(&self, vertex: u32) -> bool {
        match self.bits.get() {
            Some(bits) => {
                bits.get(vertex as usize / 64).is_some_and(|word| word >> (vertex % 64) & 1 == 1)
            }
            None => self.search(vertex),
        }
    }

    fn search(&self, vertex: u32) -> bool {
        let last = self.stored().last().max(self.others.last());
        let words = last.map_or(0, |&last| last as usize / 64 + 1);
        if self.questions.replace(self.questions.get() + 1) > words / 64 + self.len() / 32 {
            let mut bits = vec![0; words];
            self.iter().for_each(|holder| bits[holder as usize / 64] |= 1 << (holder % 64));
            self.bits.get_or_init(|| bits);
        }
        self.others.binary_search(&vertex).is_ok() || self.stored().binary_search(&vertex).is_ok()
    }

    fn stored(&self) -> &'a [u32] {
        self.keyword.map_or(&[], |keyword| keyword.holders)
    }
}
