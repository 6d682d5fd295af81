//! The top-k nearest keyword query of Jiang, Fu and Wong.

use pregion_tables::quoted;

use super::answer::Nearest;
use super::holders::Holders;
use super::nearest::nearest_holders;
use super::oracle::DistanceOracle;
use super::private::{Private, PrivateDistances};
use super::query::check_top;
use super::searcher::Searcher;
use crate::ppg::framework::PublicPrivate;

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
        check_top(self.top)?;
        Ok(private.distances_to_vertex(private.find(&self.vertex)))
    }

    fn inceval(&self, partial: &PrivateDistances, searcher: &Searcher) -> Result<Nearest, String> {
        let start = searcher
            .find(&self.vertex)
            .ok_or_else(|| format!("neither graph has the vertex {}", quoted(&self.vertex)))?;
        let holders = searcher.holders(&self.keyword);
        let limit = searcher.distance_limit(self.max_distance)?;
        let mut oracle =
            DistanceOracle::new(searcher, Holders::single(start), Some(partial.clone()));
        let found = if holders.is_empty() {
            Vec::new()
        } else {
            nearest_holders(&mut oracle, &holders, self.top, limit)
        };
        Ok(Nearest {
            vertices: found.iter().map(|path| searcher.id(path.vertex)).collect(),
            distances: found.iter().map(|path| searcher.distance(path.length)).collect(),
            exact: found
                .iter()
                .map(|path| searcher.is_exact([start, path.vertex], path.length))
                .collect(),
            sides: searcher.sides(found.iter().map(|path| path.vertex)),
            notes: searcher.notes([(&self.keyword, &holders)]),
        })
    }
}
