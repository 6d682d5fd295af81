//! Undirected graphs whose vertices have a type and labels. Patterns are such graphs too.

mod table;
mod tve;

use std::collections::{BTreeSet, HashMap};
use std::fmt;
use std::path::Path;

use pregion_engine::Error;
use pregion_graph::store::Normalisation;
use pregion_graph::{Adjacency, Graph, Ids, Keywords, ReadOptions};
use pregion_tables::{Document, InputError, quoted};

/// The attribute that keywords and the labels of a `t`/`v`/`e` file belong to.
const PLAIN_ATTRIBUTE: &str = "label";

/// One value of one attribute of one type of vertex. With no attribute, it is the type itself.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Label {
    pub(super) kind: String,
    pub(super) attribute: String,
    pub(super) value: String,
}

impl Label {
    /// `kind` is empty for a vertex with no type.
    pub fn new(kind: &str, attribute: &str, value: &str) -> Self {
        Self { kind: kind.to_owned(), attribute: attribute.to_lowercase(), value: value.to_owned() }
    }

    /// Every vertex of this type has it.
    pub fn of_type(kind: &str) -> Self {
        Self::new(kind, "", "")
    }

    /// As a keyword file or a `t`/`v`/`e` file gives it.
    pub fn plain(value: &str) -> Self {
        Self::new("", PLAIN_ATTRIBUTE, value)
    }

    pub(super) fn normalised(&self, normalisation: Normalisation) -> Self {
        let [kind, attribute, value] = [&self.kind, &self.attribute, &self.value]
            .map(|part| normalisation.apply(part).into_owned());
        Self { kind, attribute, value }
    }

    pub(super) fn is_type(&self) -> bool {
        self.attribute.is_empty()
    }

    pub(super) fn is_plain(&self) -> bool {
        self.kind.is_empty() && self.attribute == PLAIN_ATTRIBUTE
    }

    pub(super) fn number(&self) -> Option<f64> {
        self.value.parse().ok().filter(|number: &f64| number.is_finite())
    }

    /// Numbers by value, and words by their text.
    pub(super) fn by_value(&self, other: &Self) -> std::cmp::Ordering {
        let [x, y] = [self, other].map(|label| label.number().unwrap_or_default());
        x.total_cmp(&y).then_with(|| self.value.cmp(&other.value))
    }

    /// What to call the labels that it may be grouped with.
    pub(super) fn domain(&self) -> String {
        let kind = if self.kind.is_empty() {
            String::new()
        } else {
            format!(" of type {}", quoted(&self.kind))
        };
        format!("{}{kind}", quoted(&self.attribute))
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.is_type() {
            true => write!(f, "the type {}", quoted(&self.kind)),
            false => write!(f, "{} as its {}", quoted(&self.value), self.domain()),
        }
    }
}

/// Where the labels of an edge list's vertices are.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum LabelFile<'a> {
    /// A table with a header: the vertex, perhaps its type, and a column for each attribute.
    Attributes(&'a Path),
    /// A keyword file, unless it starts with such a header.
    Keywords(&'a Path),
}

/// A graph to outsource, or a pattern to look for in one.
pub struct Attributed {
    pub(super) ids: Ids,
    /// Both ways, and without loops.
    pub(super) edges: Adjacency,
    pub(super) loops: usize,
    pub(super) labels: Vec<Label>,
    /// Each vertex's labels, by their numbers.
    pub(super) held: Adjacency,
    notes: Vec<String>,
}

impl Attributed {
    /// From an undirected graph, and pairs of a vertex id and a label. Vertices that it lacks are added.
    pub fn new(
        mut graph: Graph,
        pairs: impl IntoIterator<Item = (impl AsRef<str>, Label)>,
    ) -> Result<Self, Error> {
        crate::require(graph.is_undirected(), || "matching needs an undirected graph".to_owned())?;
        let (mut numbers, mut labels) = (HashMap::new(), Vec::new());
        let mut number = |label| {
            let add = |label: &Label| {
                labels.push(label.clone());
                (labels.len() - 1).to_string()
            };
            numbers.entry(label).or_insert_with_key(add).clone()
        };
        let numbered = pairs.into_iter().flat_map(|(id, label)| {
            let kind =
                (!label.kind.is_empty() && !label.is_type()).then(|| Label::of_type(&label.kind));
            Vec::from_iter(
                kind.into_iter()
                    .chain([label])
                    .map(|label| (id.as_ref().to_owned(), number(label))),
            )
        });
        let keywords = Keywords::from_pairs(&mut graph, numbered).map_err(Error::Refused)?;
        let attributed = Self::joined(&graph, &keywords, labels);
        let has_two_types = |&vertex: &usize| {
            let held = attributed.held.row(vertex).iter();
            let mut types = held
                .map(|&label| &attributed.labels[label as usize])
                .filter(|label| label.is_type())
                .map(|label| Normalisation::Nfc.apply(&label.kind));
            types.next().is_some_and(|first| types.any(|other| other != first))
        };
        match (0..attributed.ids.len()).find(has_two_types) {
            Some(vertex) => Err(Error::Refused(format!(
                "the vertex {} has two types",
                quoted(attributed.ids.get(vertex))
            ))),
            None => Ok(attributed),
        }
    }

    /// Reads a `t`/`v`/`e` file, or any graph file and its `labels`. Edges go both ways.
    pub fn read(
        path: &Path,
        labels: Option<LabelFile>,
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        let (mut options, encoding) = (options.clone(), options.table.encoding);
        (options.shape.undirected, options.shape.keep_duplicates) = (true, false);
        let read = match Document::open(path, encoding) {
            Ok(document) if tve::is_marked(&document) => {
                crate::require(labels.is_none(), || {
                    format!("{} has its own labels, and takes no file of them", path.display())
                })?;
                return tve::read(document);
            }
            document => document.and_then(|document| Graph::from_document(document, &options)),
        };
        let mut graph = match read {
            // A pattern may be one vertex.
            Err(error) if error.has_no_rows() && labels.is_some() => {
                Graph::from_edges(0, &[], options.shape)
            }
            read => read?,
        };
        let Some(file @ (LabelFile::Attributes(path) | LabelFile::Keywords(path))) = labels else {
            return Ok(Self::joined(&graph, &Keywords::default(), Vec::new()));
        };
        let document = Document::open(path, encoding)?;
        if matches!(file, LabelFile::Attributes(_)) || table::is_marked(&document) {
            let (pairs, notes) = table::read(document)?;
            let mut attributed =
                Self::new(graph, pairs).map_err(|error| InputError::in_file(path, error))?;
            attributed.notes.extend(notes);
            return Ok(attributed);
        }
        let keywords = Keywords::from_document(&mut graph, document)?;
        Ok(Self::joined(&graph, &keywords, keywords.names().iter().map(Label::plain).collect()))
    }

    /// The vertices' ids.
    pub fn ids(&self) -> &Ids {
        &self.ids
    }

    /// How many edges there are, without loops.
    pub fn edge_count(&self) -> usize {
        self.edges.edge_count() / 2
    }

    /// What was merged or passed over on the way in, for the user's summary.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// A copy in which labels with one normal form are one label, unless all are normal already.
    pub(super) fn normalised(&self) -> Option<Self> {
        let forms =
            Vec::from_iter(self.labels.iter().map(|label| label.normalised(Normalisation::Nfc)));
        if forms == self.labels {
            return None;
        }
        let mut labels = Vec::new();
        let mut numbers = HashMap::new();
        for form in &forms {
            numbers.entry(form).or_insert_with(|| {
                labels.push(form.clone());
                labels.len() as u32 - 1
            });
        }
        let renumbered = Vec::from_iter(forms.iter().map(|form| numbers[form]));
        let mut held = Adjacency::new(false);
        for vertex in 0..self.ids.len() {
            let own = self.held.row(vertex).iter().map(|&label| renumbered[label as usize]);
            BTreeSet::from_iter(own).into_iter().for_each(|label| held.push(label, 1.0));
            held.end_row();
        }
        Some(Self {
            ids: self.ids.clone(),
            edges: self.edges.clone(),
            loops: self.loops,
            labels,
            held,
            notes: self.notes.clone(),
        })
    }

    /// `labels` are what the keywords stand for.
    fn joined(graph: &Graph, keywords: &Keywords, labels: Vec<Label>) -> Self {
        let (count, mut edges) = (graph.ids().len(), Adjacency::new(false));
        for vertex in 0..count {
            graph
                .incoming()
                .row(vertex)
                .iter()
                .filter(|&&other| other as usize != vertex)
                .for_each(|&other| edges.push(other, 1.0));
            edges.end_row();
        }
        let loops = graph.incoming().edge_count() - edges.edge_count();
        let mut notes = [graph.notes(), keywords.notes()].concat();
        notes.extend((loops > 0).then(|| format!("left out {loops} loop(s)")));
        Self {
            ids: graph.ids().clone(),
            edges,
            loops,
            labels,
            held: keywords.holders().transposed(count),
            notes,
        }
    }
}
