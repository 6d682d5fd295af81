//! The top-k nearest keyword query of Jiang, Fu and Wong.

use pregion_tables::quoted;

use super::holders::Holders;
use super::target::Target;
use super::{Nearest, Private, PrivateDistances, Searcher, check_top, vicinity};
use crate::ppg::PublicPrivate;

/// The vertices with a keyword that are nearest to one vertex.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Knk {
    /// Where to start, in either graph.
    pub vertex: String,
    /// What to look for.
    pub keyword: String,
    /// How many to find.
    pub top: usize,
    /// None may be further away.
    pub max_distance: Option<f64>,
}

impl Knk {
    /// The `top` nearest, at any distance.
    pub fn new(vertex: impl Into<String>, keyword: impl Into<String>, top: usize) -> Self {
        Self { vertex: vertex.into(), keyword: keyword.into(), top, max_distance: None }
    }
}

impl PublicPrivate<Private, Searcher<'_>> for Knk {
    type Partial = PrivateDistances;
    type Answer = Nearest;

    fn peval(&self, private: &Private) -> Result<PrivateDistances, String> {
        check_top(self.top).map(|()| private.distances_to_vertex(private.find(&self.vertex)))
    }

    fn inceval(&self, partial: &PrivateDistances, searcher: &Searcher) -> Result<Nearest, String> {
        let start = searcher
            .find(&self.vertex)
            .ok_or_else(|| format!("neither graph has the vertex {}", quoted(&self.vertex)))?;
        let (holders, beyond) =
            (searcher.holders(&self.keyword), searcher.beyond(self.max_distance)?);
        let mut centre = Target::new(searcher, Holders::new(None, [start]), Some(partial.clone()));
        let found = if holders.is_empty() {
            Vec::new()
        } else {
            vicinity::nearest(&mut centre, &holders, self.top, beyond)
        };
        Ok(Nearest {
            vertices: found.iter().map(|reach| searcher.id(reach.vertex)).collect(),
            distances: found.iter().map(|reach| searcher.distance(reach.length)).collect(),
            exact: found
                .iter()
                .map(|reach| searcher.is_exact([start, reach.vertex], reach.length))
                .collect(),
            sides: searcher.sides(found.iter().map(|reach| reach.vertex)),
            notes: searcher.notes([(&self.keyword, &holders)]),
        })
    }
}
