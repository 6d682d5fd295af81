//! The labels of all vertices.

/// An `Entry` is a centre, or a centre with its distance.
#[derive(Clone)]
pub(crate) struct TwoHopLabels<Entry> {
    /// Each vertex's out-label.
    pub outgoing: Vec<Vec<Entry>>,
    /// Each vertex's in-label.
    pub incoming: Vec<Vec<Entry>>,
}

impl<Entry: Clone> TwoHopLabels<Entry> {
    pub(super) fn empty(vertex_count: usize) -> Self {
        Self { outgoing: vec![Vec::new(); vertex_count], incoming: vec![Vec::new(); vertex_count] }
    }

    /// The entries of all in-labels and out-labels.
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.incoming.iter().chain(&self.outgoing).flatten()
    }
}
