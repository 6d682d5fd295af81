//! What the owner keeps in order to filter candidates: the real graph, and how it was published.

use pregion_graph::store::{Lists, Store};

use super::align::PADDING;
use super::succinct::MOST_COLUMNS;
use super::{Attributed, Label, Succinct};
use crate::folders::{FIRST_OWNED, Owned};

/// How one label is published.
#[derive(Clone, Copy, Default)]
pub(super) struct Published {
    /// The pseudonym of its group, or of its type.
    pub id: u32,
    pub is_ordered: bool,
    /// What its group was made to meet.
    pub t: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct Original<'a> {
    pub(super) k: u32,
    pub(super) group_size: u32,
    /// The real vertex at each place in the alignment table, row by row.
    pub(super) table: &'a [u32],
    pub(super) edges: Lists<'a, u32>,
    /// Each vertex's labels.
    pub(super) held: Lists<'a, u32>,
    /// Each label's type, attribute and value.
    texts: Lists<'a, u8>,
    published: &'a [[u64; 3]],
}

impl<'a> Original<'a> {
    pub(super) fn write(
        graph: &Attributed,
        facts: [u32; 2],
        table: Vec<u32>,
        published: &[Published],
        store: &mut Store,
    ) {
        store.push(facts.to_vec());
        store.push(table);
        store.push_rows(graph.edges.clone());
        store.push_rows(graph.held.clone());
        store.push_each(graph.labels.iter().flat_map(parts).map(<[u8]>::to_vec));
        store.push(
            published
                .iter()
                .map(|label| [label.id.into(), label.is_ordered.into(), label.t.to_bits()])
                .collect::<Vec<[u64; 3]>>(),
        );
    }

    pub fn of(Owned { store, .. }: &'a Owned) -> Self {
        let [k, group_size] = store.get(FIRST_OWNED).try_into().unwrap_or([0_u32; 2]);
        Self {
            k,
            group_size,
            table: store.get(FIRST_OWNED + 1),
            edges: store.lists(FIRST_OWNED + 2),
            held: store.lists(FIRST_OWNED + 4),
            texts: store.lists(FIRST_OWNED + 6),
            published: store.get(FIRST_OWNED + 8),
        }
    }

    pub fn is_consistent(self, vertices: usize) -> bool {
        let is_vertex = |&vertex: &u32| (vertex as usize) < vertices;
        (2..=MOST_COLUMNS).contains(&self.k)
            && self.table.iter().all(|vertex| *vertex == PADDING || is_vertex(vertex))
            && self.edges.holds(vertices, is_vertex)
            && self.held.holds(vertices, |&label| label < self.label_count())
            && self.texts.holds(3 * self.published.len(), |_| true)
    }

    /// The real vertex that is so many columns on from a published one, if there is one.
    #[inline]
    pub(super) fn real(self, vertex: u32, columns: u32) -> Option<u32> {
        let place = Succinct::row(vertex) as usize * self.k as usize
            + ((Succinct::column(vertex) + columns) % self.k) as usize;
        self.table.get(place).copied().filter(|&real| real != PADDING)
    }

    pub(super) fn label_count(self) -> u32 {
        self.published.len() as u32
    }

    pub(super) fn label(self, number: u32) -> Label {
        let [kind, attribute, value] = self.text(number).map(String::from_utf8_lossy);
        Label::new(&kind, &attribute, &value)
    }

    /// A numeric attribute's value may be written another way, such as `7.0` for `7`.
    pub(super) fn find(self, label: &Label) -> Option<u32> {
        let is_same_number = |&number: &u32| {
            self.published(number).is_ordered
                && self.text(number)[..2] == parts(label)[..2]
                && self.label(number).number() == label.number()
        };
        let mut all = 0..self.label_count();
        all.clone()
            .find(|&number| self.text(number) == parts(label))
            .or_else(|| all.find(is_same_number))
    }

    pub(super) fn published(self, label: u32) -> Published {
        let [id, is_ordered, t] = self.published[label as usize];
        Published { id: id as u32, is_ordered: is_ordered != 0, t: f64::from_bits(t) }
    }

    fn text(self, label: u32) -> [&'a [u8]; 3] {
        [0, 1, 2].map(|part| self.texts.get(3 * label + part))
    }
}

fn parts(label: &Label) -> [&[u8]; 3] {
    [&label.kind, &label.attribute, &label.value].map(String::as_bytes)
}
