//! The published graph, of which one column is stored.
//!
//! A vertex's id is its row and its column in the alignment table, so the ids are the table. Moving
//! every vertex on by a column is the automorphism, and gives the other columns' edges.

use pregion_graph::store::{Lists, Store};

pub(super) const MOST_COLUMNS: u32 = 32;

/// A k-automorphic graph, as the server holds it.
#[derive(Clone, Copy)]
pub struct Succinct<'a> {
    /// The number of columns.
    pub k: u32,
    /// How many groups and types there are.
    pub label_count: u32,
    /// For each row, the neighbours of its first vertex, in order.
    pub neighbours: Lists<'a, u32>,
    /// For each row, its type and groups, in order.
    pub labels: Lists<'a, u32>,
}

impl<'a> Succinct<'a> {
    /// How many of a store's sections it takes.
    pub(super) const SECTIONS: usize = 5;

    /// From `[k, label_count]` and the two lists, in the sections from `first` on.
    pub fn read(store: &'a Store, first: usize) -> Self {
        let [k, label_count] = store.get(first).try_into().unwrap_or([0_u32; 2]);
        Self { k, label_count, neighbours: store.lists(first + 1), labels: store.lists(first + 3) }
    }

    pub(crate) fn is_consistent(self) -> bool {
        let rows = self.neighbours.count();
        (1..=MOST_COLUMNS).contains(&self.k)
            && rows <= (u32::MAX / MOST_COLUMNS) as usize
            && self.label_count as usize <= self.labels.values().len()
            && self.neighbours.holds(rows, |&vertex| {
                (Self::row(vertex) as usize) < rows && Self::column(vertex) < self.k
            })
            && self.labels.holds(rows, |&label| label < self.label_count)
    }

    /// The id of a place in the alignment table.
    #[inline]
    pub fn vertex(row: u32, column: u32) -> u32 {
        row * MOST_COLUMNS + column
    }

    /// A vertex's row.
    #[inline]
    pub fn row(vertex: u32) -> u32 {
        vertex / MOST_COLUMNS
    }

    /// A vertex's column.
    #[inline]
    pub fn column(vertex: u32) -> u32 {
        vertex % MOST_COLUMNS
    }

    /// The twin that is so many columns on, up to k.
    #[inline]
    pub fn shifted(self, vertex: u32, columns: u32) -> u32 {
        if Self::column(vertex) + columns < self.k {
            vertex + columns
        } else {
            vertex - (self.k - columns)
        }
    }

    #[inline]
    pub(super) fn degree(self, vertex: u32) -> usize {
        self.neighbours.span(Self::row(vertex)).len()
    }

    #[inline]
    pub(super) fn has_edge(self, from: u32, to: u32) -> bool {
        self.neighbours
            .get(Self::row(from))
            .binary_search(&self.shifted(to, self.k - Self::column(from)))
            .is_ok()
    }
}
