//! An attributed graph in memory.

use std::collections::{BTreeSet, HashMap};

use pregion_common::Error;
use pregion_graph::store::Normalisation;
use pregion_graph::{Adjacency, Graph, Ids, Keywords};
use pregion_tables::quoted;

use super::label::Label;

/// An undirected graph with labelled vertices: one to outsource, or a pattern to look for in one.
pub struct Attributed {
    pub(crate) ids: Ids,
    /// Has each edge in both directions, and no loops.
    pub(crate) edges: Adjacency,
    /// How many loops were left out.
    pub(crate) loop_count: usize,
    /// The distinct labels. A label's *number* is its position here.
    pub(crate) labels: Vec<Label>,
    /// The numbers of each vertex's labels, sorted.
    pub(crate) vertex_labels: Adjacency,
    pub(super) notes: Vec<String>,
}

impl Attributed {
    /// Labels an undirected `graph` with pairs of a vertex id and a label. A vertex that is only in
    /// the pairs is added to the graph.
    pub fn new(
        mut graph: Graph,
        pairs: impl IntoIterator<Item = (impl AsRef<str>, Label)>,
    ) -> Result<Self, Error> {
        if !graph.is_undirected() {
            return Err(Error::Refused("matching needs an undirected graph".to_owned()));
        }
        // `Keywords` already joins names to vertices, so each label goes through it as a keyword
        // that spells its number. Keywords that are numbers sort by value, so the numbers are kept.
        let mut interner = LabelInterner::default();
        let keyword_pairs = pairs.into_iter().flat_map(|(id, label)| {
            let mut numbers = Vec::new();
            if !label.kind.is_empty() && !label.is_type() {
                numbers.push(interner.intern(Label::of_type(&label.kind)));
            }
            numbers.push(interner.intern(label));
            numbers.into_iter().map(move |number| (id.as_ref().to_owned(), number.to_string()))
        });
        let keywords = Keywords::from_pairs(&mut graph, keyword_pairs).map_err(Error::Refused)?;

        let attributed = Self::from_keywords(&graph, &keywords, interner.labels);
        for vertex in 0..attributed.ids.len() {
            if attributed.has_two_types(vertex) {
                let id = quoted(attributed.ids.get(vertex));
                return Err(Error::Refused(format!("the vertex {id} has two types")));
            }
        }
        Ok(attributed)
    }

    /// `labels` has the label that each of the `keywords` stands for.
    pub(super) fn from_keywords(graph: &Graph, keywords: &Keywords, labels: Vec<Label>) -> Self {
        let vertex_count = graph.ids().len();
        let mut edges = Adjacency::new(false);
        for vertex in 0..vertex_count {
            for &neighbour in graph.incoming().row(vertex) {
                if neighbour as usize != vertex {
                    edges.push(neighbour, 1.0);
                }
            }
            edges.end_row();
        }
        let loop_count = graph.incoming().edge_count() - edges.edge_count();
        let mut notes = [graph.notes(), keywords.notes()].concat();
        if loop_count > 0 {
            notes.push(format!("left out {loop_count} loop(s)"));
        }
        let vertex_labels = keywords.holders().transposed(vertex_count);
        Self { ids: graph.ids().clone(), edges, loop_count, labels, vertex_labels, notes }
    }

    /// The vertices' ids.
    pub fn ids(&self) -> &Ids {
        &self.ids
    }

    /// How many edges there are, not counting loops.
    pub fn edge_count(&self) -> usize {
        self.edges.edge_count() / 2
    }

    /// Sentences on what was merged or skipped while reading, for the user's summary.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The number of the label that is the vertex's type, if it has one.
    pub(crate) fn type_of(&self, vertex: usize) -> Option<u32> {
        self.type_labels(vertex).next()
    }

    /// A copy with its labels in Unicode's form C, and merged where that makes them equal. Returns
    /// `None` if they are all in that form already.
    pub(crate) fn normalised(&self) -> Option<Self> {
        let normalised: Vec<Label> =
            self.labels.iter().map(|label| label.normalised(Normalisation::Nfc)).collect();
        if normalised == self.labels {
            return None;
        }
        let mut interner = LabelInterner::default();
        let new_numbers: Vec<u32> =
            normalised.into_iter().map(|label| interner.intern(label)).collect();
        let mut vertex_labels = Adjacency::new(false);
        for vertex in 0..self.ids.len() {
            let old_labels = self.vertex_labels.row(vertex);
            let new_labels: BTreeSet<u32> =
                old_labels.iter().map(|&label| new_numbers[label as usize]).collect();
            for label in new_labels {
                vertex_labels.push(label, 1.0);
            }
            vertex_labels.end_row();
        }
        Some(Self {
            ids: self.ids.clone(),
            edges: self.edges.clone(),
            loop_count: self.loop_count,
            labels: interner.labels,
            vertex_labels,
            notes: self.notes.clone(),
        })
    }

    fn type_labels(&self, vertex: usize) -> impl Iterator<Item = u32> {
        let labels = self.vertex_labels.row(vertex).iter().copied();
        labels.filter(|&label| self.labels[label as usize].is_type())
    }

    /// Two spellings with one normal form are one type, since building will merge them.
    fn has_two_types(&self, vertex: usize) -> bool {
        let mut names = self
            .type_labels(vertex)
            .map(|label| Normalisation::Nfc.apply(&self.labels[label as usize].kind));
        names.next().is_some_and(|first| names.any(|other| other != first))
    }
}

/// Numbers distinct labels in the order in which they first appear.
#[derive(Default)]
struct LabelInterner {
    labels: Vec<Label>,
    numbers: HashMap<Label, u32>,
}

impl LabelInterner {
    fn intern(&mut self, label: Label) -> u32 {
        *self.numbers.entry(label).or_insert_with_key(|label| {
            self.labels.push(label.clone());
            self.labels.len() as u32 - 1
        })
    }
}
