//! Edges as a plain list, before they are sorted into rows.

/// How a list of edges is to be understood.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shape {
    /// Each edge joins its ends both ways.
    pub undirected: bool,
    /// An edge that is listed twice counts twice.
    pub keep_duplicates: bool,
}

impl Shape {
    /// Edges go from source to target, and repeats are merged.
    pub const DIRECTED: Self = Self { undirected: false, keep_duplicates: false };
    /// Edges go both ways, and repeats are merged.
    pub const UNDIRECTED: Self = Self { undirected: true, keep_duplicates: false };
    /// Nothing is mirrored or merged, which suits edges taken from a finished graph.
    pub(crate) const VERBATIM: Self = Self { undirected: false, keep_duplicates: true };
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
}

/// An edge's weight: `f64`, or `()` in an unweighted graph, whose edges then take no room for one.
pub(crate) trait Weight: Copy + Default + Send + Sync {
    const IS_STORED: bool;
    fn new(value: f64) -> Self;
    /// The weights as an adjacency holds them.
    fn into_stored(weights: Vec<Self>) -> Option<Vec<f64>>;
}

impl Weight for () {
    const IS_STORED: bool = false;

    fn new(_: f64) {}

    fn into_stored(_: Vec<()>) -> Option<Vec<f64>> {
        None
    }
}

impl Weight for f64 {
    const IS_STORED: bool = true;

    fn new(value: f64) -> f64 {
        value
    }

    fn into_stored(weights: Vec<f64>) -> Option<Vec<f64>> {
        Some(weights)
    }
}
