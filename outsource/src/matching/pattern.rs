//! The graph that a query looks for, as the server sees it.

use serde::{Deserialize, Serialize};

use crate::bits::{self, members};

/// A set of a pattern's vertices must fit one word.
const MAX_VERTICES: usize = u64::BITS as usize;
const MAX_LABELS_PER_VERTEX: usize = 256;

/// A small connected graph whose labels have been replaced by their groups.
#[derive(Clone, Serialize, Deserialize)]
pub struct Pattern {
    /// The groups that each vertex needs, with a selective one first.
    pub groups: Vec<Vec<u32>>,
    /// The set of each vertex's neighbours, as bits.
    pub neighbours: Vec<u64>,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum PatternError {
    #[error("the pattern has {0} vertices, and may have from 1 to {MAX_VERTICES}")]
    Size(usize),
    #[error("the pattern has a loop")]
    Loop,
    #[error("the pattern is malformed")]
    Malformed,
    #[error("a pattern's vertex may have at most {MAX_LABELS_PER_VERTEX} labels")]
    TooManyLabels,
    #[error("the pattern is not connected")]
    Disconnected,
}

impl Pattern {
    /// How many vertices it has.
    pub fn vertex_count(&self) -> usize {
        self.neighbours.len()
    }

    pub(super) fn check_size(vertex_count: usize) -> Result<(), PatternError> {
        if !(1..=MAX_VERTICES).contains(&vertex_count) {
            return Err(PatternError::Size(vertex_count));
        }
        Ok(())
    }

    /// Checks all that a search relies on, since a client may send anything.
    pub(super) fn check(&self) -> Result<(), PatternError> {
        Self::check_size(self.vertex_count())?;
        if self.groups.len() != self.vertex_count() || !self.is_simple_and_undirected() {
            return Err(PatternError::Malformed);
        }
        if self.groups.iter().any(|groups| groups.len() > MAX_LABELS_PER_VERTEX) {
            return Err(PatternError::TooManyLabels);
        }
        if !self.is_connected() {
            return Err(PatternError::Disconnected);
        }
        Ok(())
    }

    /// The set of the vertices that are adjacent to any in `set`.
    pub(super) fn neighbours_of_set(&self, set: u64) -> u64 {
        members(set).fold(0, |union, vertex| union | self.neighbours[vertex])
    }

    pub(super) fn degree(&self, vertex: usize) -> usize {
        self.neighbours[vertex].count_ones() as usize
    }

    fn is_simple_and_undirected(&self) -> bool {
        let has_edge = |from: usize, to: usize| {
            self.neighbours.get(from).is_some_and(|&neighbours| bits::contains(neighbours, to))
        };
        (0..self.vertex_count())
            .all(|from| members(self.neighbours[from]).all(|to| to != from && has_edge(to, from)))
    }

    fn is_connected(&self) -> bool {
        let mut reached = 1;
        for _ in 0..self.vertex_count() {
            reached |= self.neighbours_of_set(reached);
        }
        reached.count_ones() as usize == self.vertex_count()
    }
}
