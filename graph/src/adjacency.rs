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
        match self.is_weighted() {
            true => crate::build::transposed::<f64>(self, columns),
            false => crate::build::transposed::<()>(self, columns),
        }
    }

    /// Keeps the edges that get a `name` from their position and neighbour, under that name. Returns the rows that keep
    /// any, and which those are.
    pub fn selected(&self, name: impl Fn(usize, u32) -> Option<u32>) -> (Self, Vec<u32>) {
        let (mut kept, mut rows, mut names) =
            (Self::new(self.is_weighted()), Vec::new(), Vec::new());
        for row in 0..self.row_count() {
            let span = self.span(row);
            names.resize(names.len().max(span.len()), 0);
            // Written without a branch, since which edges stay is unpredictable.
            let mut count = 0;
            for (edge, &neighbour) in span.clone().zip(&self.neighbours[span.clone()]) {
                let name = name(edge, neighbour);
                names[count] = name.unwrap_or(0);
                count += usize::from(name.is_some());
            }
            if count > 0 {
                if let Some((weights, all)) = kept.weights.as_mut().zip(self.weights.as_ref()) {
                    weights.extend(
                        span.filter(|&edge| name(edge, self.neighbours[edge]).is_some())
                            .map(|edge| all[edge]),
                    );
                }
                kept.neighbours.extend_from_slice(&names[..count]);
                kept.end_row();
                rows.push(row as u32);
            }
        }
        (kept, rows)
    }

    /// The rows of all `parts`, one after another.
    pub fn concatenated(weighted: bool, parts: Vec<Self>) -> Self {
        let (mut all, edges) = (Self::new(weighted), parts.iter().map(Self::edge_count).sum());
        all.neighbours.reserve_exact(edges);
        all.weights.iter_mut().for_each(|weights| weights.reserve_exact(edges));
        for part in parts {
            let base = all.neighbours.len() as u64;
            all.offsets.extend(part.offsets[1..].iter().map(|offset| base + offset));
            all.neighbours.extend(part.neighbours);
            all.weights
                .iter_mut()
                .zip(part.weights)
                .for_each(|(weights, more)| weights.extend(more));
        }
        all
    }

    #[inline]
    fn span(&self, row: usize) -> Range<usize> {
        self.offsets[row] as usize..self.offsets[row + 1] as usize
    }
}
