//! The published graph, stored in a k-th of its size.
//!
//! A published vertex's id encodes its row and its column in the alignment table. Moving every
//! vertex one column along, which is called a *shift*, is an automorphism. So only the edges of
//! column 0 are stored, and those of the other columns are their shifts.

use pregion_graph::store::{Lists, Store};

use crate::folders::ServerFolder;
use crate::folders::layout::server_section;

/// The largest k. Ids leave room for so many columns whatever k is, so decoding needs no division.
pub(super) const MAX_COLUMNS: u32 = 32;

/// A k-automorphic graph, as the server holds it.
#[derive(Clone, Copy)]
pub struct SuccinctGraph<'a> {
    /// The number of columns.
    pub k: u32,
    /// How many groups of labels there are. Each type of vertex is a group too.
    pub group_count: u32,
    /// For each row, the neighbours of its vertex in column 0, sorted.
    pub neighbours: Lists<'a, u32>,
    /// For each row, the groups that all its vertices have, sorted.
    pub groups: Lists<'a, u32>,
}

impl<'a> SuccinctGraph<'a> {
    /// One section has `[k, group_count]`, and `neighbours` and `groups` take two each.
    pub(super) const SECTION_COUNT: usize = 5;

    /// Reads the graph that starts at `first_section`.
    pub fn read(store: &'a Store, first_section: usize) -> Self {
        // A damaged section gives a k of 0, which `is_consistent` rejects.
        let [k, group_count] = store.get(first_section).try_into().unwrap_or([0_u32; 2]);
        Self {
            k,
            group_count,
            neighbours: store.lists(first_section + 1),
            groups: store.lists(first_section + 3),
        }
    }

    pub(crate) fn of(folder: &'a ServerFolder) -> Self {
        Self::read(&folder.store, server_section::SCHEME_DATA)
    }

    pub(crate) fn is_consistent(self) -> bool {
        let row_count = self.neighbours.count();
        let is_vertex =
            |&id: &u32| (Self::row(id) as usize) < row_count && Self::column(id) < self.k;
        (1..=MAX_COLUMNS).contains(&self.k)
            && row_count <= (u32::MAX / MAX_COLUMNS) as usize
            // A search allocates a word for each group, so the file's size must bound their number.
            && self.group_count as usize <= self.groups.values().len()
            && self.neighbours.holds(row_count, is_vertex)
            && self.groups.holds(row_count, |&group| group < self.group_count)
    }

    /// The id of the vertex in a cell of the alignment table.
    #[inline]
    pub fn vertex(row: u32, column: u32) -> u32 {
        row * MAX_COLUMNS + column
    }

    /// A vertex's row.
    #[inline]
    pub fn row(vertex: u32) -> u32 {
        vertex / MAX_COLUMNS
    }

    /// A vertex's column.
    #[inline]
    pub fn column(vertex: u32) -> u32 {
        vertex % MAX_COLUMNS
    }

    /// The twin that is `shift` columns along, wrapping round. `shift` must be at most k.
    #[inline]
    pub fn shifted(self, vertex: u32, shift: u32) -> u32 {
        if Self::column(vertex) + shift < self.k {
            vertex + shift
        } else {
            vertex - (self.k - shift)
        }
    }

    #[inline]
    pub(super) fn degree(self, vertex: u32) -> usize {
        self.neighbours.span(Self::row(vertex)).len()
    }

    #[inline]
    pub(super) fn has_edge(self, from: u32, to: u32) -> bool {
        // The shift that takes `from` to column 0 takes this edge to its stored copy.
        let stored_end = self.shifted(to, self.k - Self::column(from));
        self.neighbours.get(Self::row(from)).binary_search(&stored_end).is_ok()
    }
}
