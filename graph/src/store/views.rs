//! Lists and names that take two of a store's arrays: the values, and where each list starts.

use std::ops::Range;

use bytemuck::Pod;

use super::Store;
use crate::adjacency::Adjacency;
use crate::ids::Ids;

/// A list of lists, laid out as CSR is.
#[derive(Clone, Copy)]
pub struct Lists<'a, T> {
    values: &'a [T],
    starts: &'a [u64],
}

/// Strings, sorted as [`Ids`] are.
#[derive(Clone, Copy)]
pub struct Names<'a>(Lists<'a, u8>);

impl Store {
    /// Adds lists that are concatenated already. `starts` also has the end of the last one.
    pub fn push_lists<T: Pod + Send + Sync>(&mut self, values: Vec<T>, starts: Vec<u64>) {
        self.push(values);
        self.push(starts);
    }

    /// Adds the lists that an iterator yields.
    pub fn push_each<T: Pod + Send + Sync>(&mut self, lists: impl Iterator<Item = Vec<T>>) {
        let mut values = Vec::new();
        let mut starts = vec![0];
        for list in lists {
            values.extend(list);
            starts.push(values.len() as u64);
        }
        self.push_lists(values, starts);
    }

    /// Adds each row's neighbours as a list. Weights are left out.
    pub fn push_rows(&mut self, rows: Adjacency) {
        self.push_lists(rows.neighbours, rows.offsets);
    }

    pub fn push_names(&mut self, names: &Ids) {
        self.push_lists(names.text.clone().into_bytes(), [&[0], &names.ends[..]].concat());
    }

    /// The lists in the sections `first` and `first + 1`.
    pub fn lists<T: Pod>(&self, first: usize) -> Lists<'_, T> {
        Lists { values: self.get(first), starts: self.get(first + 1) }
    }

    pub fn names(&self, first: usize) -> Names<'_> {
        Names(self.lists(first))
    }
}

impl<'a, T> Lists<'a, T> {
    /// How many lists there are.
    pub fn count(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    /// All lists, one after another.
    pub fn values(&self) -> &'a [T] {
        self.values
    }

    /// A list, which is empty past the last one.
    #[inline]
    pub fn get(&self, list: u32) -> &'a [T] {
        &self.values[self.span(list)]
    }

    /// The address that [`Lists::span`] will read, for prefetching.
    #[inline]
    pub fn start(&self, list: u32) -> *const u64 {
        self.starts.as_ptr().wrapping_add(list as usize)
    }

    /// Where a list is among the values.
    #[inline]
    pub fn span(&self, list: u32) -> Range<usize> {
        match self.starts.get(list as usize..) {
            Some(&[start, end, ..]) => start as usize..end as usize,
            _ => 0..0,
        }
    }

    /// Whether there are exactly `count` well-formed lists, and each value `fits`.
    pub fn holds(&self, count: usize, fits: impl Fn(&T) -> bool) -> bool {
        self.starts.len() == count + 1
            && self.starts.is_sorted()
            && self.starts[count] == self.values.len() as u64
            && self.values.iter().fold(true, |all, value| all & fits(value))
    }
}

impl<'a> Names<'a> {
    pub fn count(&self) -> usize {
        self.0.count()
    }

    pub fn get(&self, number: u32) -> &'a str {
        str::from_utf8(self.0.get(number)).unwrap_or_default()
    }

    /// The number of this name, or else of the first later one.
    pub fn find(&self, name: &str) -> Result<u32, u32> {
        let found = Ids::search(self.count(), |number| self.get(number as u32), name);
        found.map(|number| number as u32).map_err(|next| next as u32)
    }

    /// Whether every name is within bounds, and is UTF-8.
    pub fn is_consistent(&self) -> bool {
        let splits_at_characters =
            |text: &str| self.0.starts.iter().all(|&at| text.is_char_boundary(at as usize));
        self.0.holds(self.count(), |_| true)
            && str::from_utf8(self.0.values).is_ok_and(splits_at_characters)
    }
}
