use std::ops::Range;

/// Edges as compressed rows: each row lists the vertices at the other end, in rising order.
#[derive(Debug, Clone, PartialEq)]
pub struct Adjacency {
    pub(crate) offsets: Vec<u64>,
    pub(crate) neighbours: Vec<u32>,
    pub(crate) weights: Option<Vec<f64>>,
}

impl Adjacency {
    /// No rows yet.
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

    /// Ends the row in progress if it has an edge, and says whether it had.
    #[inline]
    pub fn end_row_if_used(&mut self) -> bool {
        let is_used = self.offsets.last() != Some(&(self.neighbours.len() as u64));
        if is_used {
            self.end_row();
        }
        is_used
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

    /// The same edges listed by their other ends, of which there are `columns`.
    pub fn transposed(&self, columns: usize) -> Self {
        let mut offsets = vec![0_u64; columns + 1];
        self.neighbours.iter().for_each(|&column| offsets[column as usize + 1] += 1);
        (0..columns).for_each(|column| offsets[column + 1] += offsets[column]);
        let mut next = offsets.clone();
        let mut neighbours = vec![0; self.edge_count()];
        let mut weights = self.weights.as_ref().map(|weights| vec![0.0; weights.len()]);
        for row in 0..self.row_count() {
            for (column, weight) in self.edges(row) {
                let at = next[column as usize] as usize;
                next[column as usize] += 1;
                neighbours[at] = row as u32;
                if let Some(weights) = &mut weights {
                    weights[at] = weight;
                }
            }
        }
        Self { offsets, neighbours, weights }
    }

    /// Adds the rows of `other` after these.
    pub(crate) fn append(&mut self, other: Self) {
        let base = self.neighbours.len() as u64;
        self.offsets.extend(other.offsets[1..].iter().map(|offset| base + offset));
        self.neighbours.extend(other.neighbours);
        if let (Some(weights), Some(more)) = (&mut self.weights, other.weights) {
            weights.extend(more);
        }
    }

    #[inline]
    fn span(&self, row: usize) -> Range<usize> {
        self.offsets[row] as usize..self.offsets[row + 1] as usize
    }
}
