//! This scheme's sections of the owner's store: the original graph, and how it was published.

use pregion_graph::store::{Lists, Store};

use super::alignment::{AlignmentTable, PADDING};
use super::attributed::{Attributed, Label};
use super::succinct::{MAX_COLUMNS, SuccinctGraph};
use crate::folders::OwnerFolder;
use crate::folders::layout::owner_section::SCHEME_DATA;

/// k, and the size of a group.
pub(super) const PARAMETERS_SECTION: usize = SCHEME_DATA;
pub(super) const TABLE_SECTION: usize = SCHEME_DATA + 1;
// Each of these three is a set of lists, which takes two sections.
pub(super) const EDGES_SECTION: usize = SCHEME_DATA + 2;
const VERTEX_LABELS_SECTION: usize = SCHEME_DATA + 4;
const LABEL_TEXTS_SECTION: usize = SCHEME_DATA + 6;
pub(super) const PUBLISHED_LABELS_SECTION: usize = SCHEME_DATA + 8;

/// A label is stored as its type, its attribute and its value.
const TEXTS_PER_LABEL: usize = 3;

/// How one label is published.
#[derive(Clone, Copy, Default)]
pub(super) struct PublishedLabel {
    /// The pseudonym of its group. A type is a group of its own.
    pub group: u32,
    pub is_numeric: bool,
    /// The t-closeness that its attribute's groups were made to meet.
    pub t: f64,
}

impl PublishedLabel {
    fn to_words(self) -> [u64; 3] {
        [self.group.into(), self.is_numeric.into(), self.t.to_bits()]
    }

    fn from_words([group, is_numeric, t]: [u64; 3]) -> Self {
        Self { group: group as u32, is_numeric: is_numeric != 0, t: f64::from_bits(t) }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct OriginalGraph<'a> {
    pub(super) k: u32,
    pub(super) group_size: u32,
    /// The cells of the alignment table, row by row.
    pub(super) table: &'a [u32],
    /// Each vertex's neighbours, sorted.
    pub(super) edges: Lists<'a, u32>,
    /// The numbers of each vertex's labels, sorted.
    pub(super) vertex_labels: Lists<'a, u32>,
    label_texts: Lists<'a, u8>,
    published_labels: &'a [[u64; 3]],
}

impl<'a> OriginalGraph<'a> {
    pub(super) fn write(
        store: &mut Store,
        graph: &Attributed,
        table: AlignmentTable,
        group_size: u32,
        published_labels: &[PublishedLabel],
    ) {
        store.push(vec![table.k as u32, group_size]);
        store.push(table.cells);
        store.push_rows(graph.edges.clone());
        store.push_rows(graph.vertex_labels.clone());
        store.push_each(graph.labels.iter().flat_map(texts_of).map(<[u8]>::to_vec));
        store.push(published_labels.iter().map(|label| label.to_words()).collect());
    }

    pub fn of(owner: &'a OwnerFolder) -> Self {
        let store = &owner.store;
        // A damaged section gives a k of 0, which `is_consistent` rejects.
        let [k, group_size] = store.get(PARAMETERS_SECTION).try_into().unwrap_or([0_u32; 2]);
        Self {
            k,
            group_size,
            table: store.get(TABLE_SECTION),
            edges: store.lists(EDGES_SECTION),
            vertex_labels: store.lists(VERTEX_LABELS_SECTION),
            label_texts: store.lists(LABEL_TEXTS_SECTION),
            published_labels: store.get(PUBLISHED_LABELS_SECTION),
        }
    }

    pub fn is_consistent(self, vertex_count: usize) -> bool {
        let is_vertex = |&vertex: &u32| (vertex as usize) < vertex_count;
        (2..=MAX_COLUMNS).contains(&self.k)
            && self.table.iter().all(|cell| *cell == PADDING || is_vertex(cell))
            && self.edges.holds(vertex_count, is_vertex)
            && self.vertex_labels.holds(vertex_count, |&label| label < self.label_count())
            && self.label_texts.holds(TEXTS_PER_LABEL * self.published_labels.len(), |_| true)
    }

    /// The vertex that is `shift` columns along from a `published` one, unless that cell is
    /// padding.
    #[inline]
    pub(super) fn real_vertex(self, published: u32, shift: u32) -> Option<u32> {
        let row = SuccinctGraph::row(published) as usize;
        let column = ((SuccinctGraph::column(published) + shift) % self.k) as usize;
        let cell = *self.table.get(row * self.k as usize + column)?;
        (cell != PADDING).then_some(cell)
    }

    pub(super) fn label_count(self) -> u32 {
        self.published_labels.len() as u32
    }

    pub(super) fn label(self, number: u32) -> Label {
        let [kind, attribute, value] = self.texts(number).map(String::from_utf8_lossy);
        Label::new(&kind, &attribute, &value)
    }

    pub(super) fn published_label(self, number: u32) -> PublishedLabel {
        PublishedLabel::from_words(self.published_labels[number as usize])
    }

    /// The number of `label`. A numeric value may be written another way, such as `7.0` for `7`.
    pub(super) fn find_label(self, label: &Label) -> Option<u32> {
        let has_same_text = |&number: &u32| self.texts(number) == texts_of(label);
        let has_same_numeric_value = |&number: &u32| {
            let [kind, attribute, _] = self.texts(number);
            self.published_label(number).is_numeric
                && kind == label.kind.as_bytes()
                && attribute == label.attribute.as_bytes()
                && self.label(number).as_number() == label.as_number()
        };
        let numbers = || 0..self.label_count();
        numbers().find(has_same_text).or_else(|| numbers().find(has_same_numeric_value))
    }

    fn texts(self, number: u32) -> [&'a [u8]; TEXTS_PER_LABEL] {
        let first = TEXTS_PER_LABEL as u32 * number;
        std::array::from_fn(|text| self.label_texts.get(first + text as u32))
    }
}

fn texts_of(label: &Label) -> [&[u8]; TEXTS_PER_LABEL] {
    [&label.kind, &label.attribute, &label.value].map(String::as_bytes)
}
