//! Edges as a plain list, before they are sorted into rows.

use pregion_dc_config::Duplicates;

/// How a list of edges is to be understood.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shape {
    /// Each edge joins its ends both ways.
    pub undirected: bool,
    /// The same as [`Duplicates::Keep`]. Reading a file with this and another rule is an error; for
    /// edges in memory, this one holds.
    pub keep_duplicates: bool,
    /// What repeated edges become. By default, weights add up, ratings are averaged, and an edge
    /// with neither counts once.
    pub duplicates: Option<Duplicates>,
}

impl Shape {
    /// Edges go from source to target, and repeats are merged.
    pub const DIRECTED: Self = Self { undirected: false, keep_duplicates: false, duplicates: None };
    /// Edges go both ways, and repeats are merged.
    pub const UNDIRECTED: Self = Self { undirected: true, ..Self::DIRECTED };
    /// Nothing is mirrored or merged, which suits edges taken from a finished graph.
    pub(crate) const VERBATIM: Self = Self::DIRECTED.with_duplicates(Duplicates::Keep);

    /// The same direction, with this rule for repeated edges.
    pub const fn with_duplicates(self, rule: Duplicates) -> Self {
        Self { keep_duplicates: false, duplicates: Some(rule), ..self }
    }

    /// The rule that either field names.
    pub(crate) fn chosen_rule(self) -> Option<Duplicates> {
        if self.keep_duplicates { Some(Duplicates::Keep) } else { self.duplicates }
    }

    /// The rule that takes effect. Without weights, repeats are either all kept or all dropped.
    pub(crate) fn rule<W: Weight>(self) -> Duplicates {
        let rule = self.chosen_rule().unwrap_or(Duplicates::Sum);
        if W::IS_STORED { rule } else { rule.without_weights() }
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Edge<W> {
    pub source: u32,
    pub target: u32,
    pub weight: W,
}

impl<W> Edge<W> {
    #[inline]
    pub fn reversed(self) -> Self {
        Self { source: self.target, target: self.source, weight: self.weight }
    }

    pub fn with_unit_weight(&self) -> Edge<f64> {
        Edge { source: self.source, target: self.target, weight: 1.0 }
    }
}

/// An edge's weight: `f64`, or `()` in an unweighted graph, whose edges then take no room for one.
pub(crate) trait Weight: Copy + Default + Send + Sync {
    const IS_STORED: bool;
    fn new(value: f64) -> Self;
    fn value(self) -> f64;
    /// The weights as an adjacency holds them.
    fn into_stored(weights: Vec<Self>) -> Option<Vec<f64>>;
}

impl Weight for () {
    const IS_STORED: bool = false;

    fn new(_: f64) {}

    fn value(self) -> f64 {
        1.0
    }

    fn into_stored(_: Vec<()>) -> Option<Vec<f64>> {
        None
    }
}

impl Weight for f64 {
    const IS_STORED: bool = true;

    fn new(value: f64) -> f64 {
        value
    }

    fn value(self) -> f64 {
        self
    }

    fn into_stored(weights: Vec<f64>) -> Option<Vec<f64>> {
        Some(weights)
    }
}
