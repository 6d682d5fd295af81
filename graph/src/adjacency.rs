use std::ops::Range;

/// Edges as compressed sparse rows (CSR). Each row lists its neighbours in ascending order.
#[derive(Debug, Clone, PartialEq)]
pub struct Adjacency {
    /// Where each row starts in `neighbours` and `weights`, and then where the last one ends.
    pub(crate) offsets: Vec<u64>,
    pub(crate) neighbours: Vec<u32>,
    pub(crate) weights: Option<Vec<f64>>,
}

impl Adjacency {
    /// An adjacency with no rows. Add them with [`Adjacency::push`] and [`Adjacency::end_row`].
    pub fn new(weighted: bool) -> Self {
        Self { offsets: vec![0], neighbours: Vec::new(), weights: weighted.then(Vec::new) }
    }

    /// Adds an edge to the row in progress. The weight is dropped if there are no weights.
    #[inline]
    pub fn push(&mut self, neighbour: u32, weight: f64) {
        self.neighbours.push(neighbour);
        if let Some(weights) = &mut self.weights {
            weights.push(weight);
        }
    }

    /// Ends the row in progress.
    #[inline]
    pub fn end_row(&mut self) {
        self.offsets.push(self.neighbours.len() as u64);
    }

    /// How many rows there are.
    #[inline]
    pub fn row_count(&self) -> usize {
        self.offsets.len() - 1
    }

    /// How many edges there are.
    pub fn edge_count(&self) -> usize {
        self.neighbours.len()
    }

    /// Whether edges have weights.
    #[inline]
    pub fn is_weighted(&self) -> bool {
        self.weights.is_some()
    }

    /// One row's neighbours.
    #[inline]
    pub fn row(&self, row: usize) -> &[u32] {
        &self.neighbours[self.span(row)]
    }

    /// One row's weights, if edges have them.
    #[inline]
    pub fn weights(&self, row: usize) -> Option<&[f64]> {
        self.weights.as_ref().map(|weights| &weights[self.span(row)])
    }

    /// One row's neighbours with their weights, which are 1 if edges have none.
    #[inline]
    pub fn edges(&self, row: usize) -> impl Iterator<Item = (u32, f64)> {
        let weights = self.weights(row);
        let neighbours = self.row(row).iter().enumerate();
        neighbours.map(move |(at, &neighbour)| (neighbour, weights.map_or(1.0, |all| all[at])))
    }

    /// The neighbours of all rows, one row after another.
    pub fn neighbours(&self) -> &[u32] {
        &self.neighbours
    }

    /// Filters and renumbers the edges. `renumber` is given an edge's position and its neighbour,
    /// and returns the new neighbour, or `None` to drop the edge.
    ///
    /// Rows that are left empty are dropped too. Returns the others, and their old numbers.
    pub fn selected(&self, renumber: impl Fn(usize, u32) -> Option<u32>) -> (Self, Vec<u32>) {
        let mut kept = Self::new(self.is_weighted());
        let mut kept_rows = Vec::new();
        let mut buffer = Vec::new();
        for row in 0..self.row_count() {
            let span = self.span(row);
            buffer.resize(buffer.len().max(span.len()), 0);
            // Written without a branch, since which edges stay is unpredictable.
            let mut count = 0;
            for (edge, &neighbour) in span.clone().zip(&self.neighbours[span.clone()]) {
                let renumbered = renumber(edge, neighbour);
                buffer[count] = renumbered.unwrap_or(0);
                count += usize::from(renumbered.is_some());
            }
            if count == 0 {
                continue;
            }
            if let (Some(kept_weights), Some(weights)) = (&mut kept.weights, &self.weights) {
                let edges = span.filter(|&edge| renumber(edge, self.neighbours[edge]).is_some());
                kept_weights.extend(edges.map(|edge| weights[edge]));
            }
            kept.neighbours.extend_from_slice(&buffer[..count]);
            kept.end_row();
            kept_rows.push(row as u32);
        }
        (kept, kept_rows)
    }

    /// The rows of all `parts`, one after another.
    pub fn concatenated(weighted: bool, parts: Vec<Self>) -> Self {
        let mut all = Self::with_capacity(weighted, parts.iter().map(Self::edge_count).sum());
        for part in parts {
            let base = all.neighbours.len() as u64;
            all.offsets.extend(part.offsets[1..].iter().map(|offset| base + offset));
            all.neighbours.extend(part.neighbours);
            if let (Some(weights), Some(more)) = (&mut all.weights, part.weights) {
                weights.extend(more);
            }
        }
        all
    }

    pub(crate) fn with_capacity(weighted: bool, edges: usize) -> Self {
        Self {
            offsets: vec![0],
            neighbours: Vec::with_capacity(edges),
            weights: weighted.then(|| Vec::with_capacity(edges)),
        }
    }

    #[inline]
    fn span(&self, row: usize) -> Range<usize> {
        self.offsets[row] as usize..self.offsets[row + 1] as usize
    }
}
