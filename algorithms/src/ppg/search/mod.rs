//! Keyword search on a public graph joined with a private one: PPG's query mode.
//!
//! A *portal* is a vertex that both graphs have, and a keyword's *holders* are the vertices that
//! have it. PEVAL measures distances within the private graph. INCEVAL shortens them by paths
//! through the portals, and completes them in the public graph.
//!
//! Each query (`knk`, `blinks`, `rclique`) asks its distances of an `oracle`. That starts from the
//! upper bound of an `estimator`, and makes it exact by bidirectional search.

mod answer;
mod blinks;
mod estimator;
mod holders;
mod knk;
mod nearest;
mod oracle;
mod portal_map;
mod private;
mod query;
mod rclique;
mod searcher;
mod top_k;

use pregion_graph::{Graph, Keywords};

pub use self::answer::{Answers, Clique, Nearest, Sides, Tree};
pub use self::blinks::Blinks;
pub use self::knk::Knk;
pub use self::private::{Private, PrivateDistances};
pub use self::query::{MAX_ANSWERS, MAX_QUERY_KEYWORDS, Terms};
pub use self::rclique::RClique;
pub use self::searcher::{Method, Searcher};
use super::framework::PublicPrivate;
use super::index::Index;
use crate::settings::ensure;

impl<'a> Searcher<'a> {
    /// Joins the public graph with an undirected `private` one, whose vertices carry `keywords`.
    pub fn new(
        index: &'a Index,
        private: &Graph,
        keywords: &Keywords,
        method: Method,
    ) -> Result<Self, String> {
        let public = index.search_index();
        let private = Private::new(&public, private, keywords)?;
        let graph = public.graph.with_private(private.joined_edges(), private.new_vertex_count());
        let mut searcher = Self { public, private, graph, method, portal_map: Vec::new() };
        if method == Method::Sketch {
            ensure(searcher.public.sketches.entry_count() > 0, "the index has no sketches")?;
            searcher.portal_map = portal_map::measure(&searcher)?;
        }
        Ok(searcher)
    }

    /// Runs both steps of a [`Knk`], [`Blinks`] or [`RClique`] query.
    pub fn answer<Q: PublicPrivate<Private, Self>>(&self, query: &Q) -> Result<Q::Answer, String> {
        query.inceval(&query.peval(&self.private)?, self)
    }
}
