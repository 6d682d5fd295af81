//! The owner's settings for anonymising a graph.

use pregion_common::Error;
use pregion_graph::store::Normalisation;
use pregion_tables::quoted;

use super::attributed::{Attributed, Label};
use super::succinct::MAX_COLUMNS;

/// Published ids must fit 32 bits.
const MAX_VERTICES: usize = 100_000_000;
/// METIS's offsets must fit 31 bits, and count each edge twice.
const MAX_EDGES: usize = 1_000_000_000;
const MAX_GROUP_SIZE: usize = 64;

/// How strongly a graph is anonymised for subgraph matching.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Anonymity {
    /// The k of k-automorphism: each vertex is one of so many that have the same structure around
    /// them.
    pub k: u32,
    /// Each label is replaced by a group of at least so many labels of its attribute.
    pub group_size: usize,
    /// The t of t-closeness: the largest earth mover's distance from a group to all of its
    /// attribute's labels. By default, it is the distance that evenly spaced groups have.
    pub t: Option<f64>,
    /// Attributes whose values are ordered numbers. By default, these are all attributes that have
    /// only numbers, except that of [plain labels](Label::plain).
    pub numeric: Vec<String>,
    /// Attributes whose values have no order, even if they are numbers.
    pub categorical: Vec<String>,
}

impl Default for Anonymity {
    fn default() -> Self {
        Self { k: 2, group_size: 2, t: None, numeric: Vec::new(), categorical: Vec::new() }
    }
}

impl Anonymity {
    /// Checks the settings, and that they can be applied to `graph`.
    pub(super) fn check(&self, graph: &Attributed) -> Result<(), Error> {
        let refuse = |cause: String| Err(Error::Refused(cause));
        if !(2..=MAX_COLUMNS).contains(&self.k) {
            return refuse(format!("k must be from 2 to {MAX_COLUMNS}"));
        }
        if !(1..=MAX_GROUP_SIZE).contains(&self.group_size) {
            return refuse(format!("a group's size must be from 1 to {MAX_GROUP_SIZE}"));
        }
        if self.t.is_some_and(|t| !(0.0..=1.0).contains(&t)) {
            return refuse("t must be from 0 to 1".to_owned());
        }
        if !(1..=MAX_VERTICES).contains(&graph.ids.len()) || graph.edge_count() > MAX_EDGES {
            return refuse(format!(
                "a graph has from 1 to {MAX_VERTICES} vertices, and at most {MAX_EDGES} edges"
            ));
        }
        for name in self.numeric.iter().chain(&self.categorical) {
            if !graph.labels.iter().any(|label| is_attribute_of(name, label)) {
                return refuse(format!("the graph has no attribute {}", quoted(name)));
            }
        }
        Ok(())
    }

    pub(super) fn declares_numeric(&self, label: &Label) -> bool {
        self.numeric.iter().any(|name| is_attribute_of(name, label))
    }

    pub(super) fn declares_categorical(&self, label: &Label) -> bool {
        self.categorical.iter().any(|name| is_attribute_of(name, label))
    }
}

/// Whether `name`, as a user wrote it, is the attribute of a normalised `label`.
fn is_attribute_of(name: &str, label: &Label) -> bool {
    Normalisation::Nfc.apply(&name.to_lowercase()) == label.attribute
}
