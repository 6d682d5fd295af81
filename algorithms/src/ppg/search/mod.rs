//! Keyword search on a public graph joined with a private one: PPG's query mode.
//!
//! PEVAL measures distances within the private graph. INCEVAL refines them through the portals,
//! which are the vertices that both graphs have, and completes them in the public graph.

mod answer;
mod ball;
mod best;
mod blinks;
mod guide;
mod holders;
mod knk;
mod length;
mod network;
mod private;
mod public;
mod rclique;
mod sketch;
mod target;
mod vicinity;

use pregion_graph::{Graph, Keywords};

pub use self::answer::{Answers, Clique, Nearest, Sides, Tree};
pub use self::blinks::Blinks;
use self::guide::PortalMap;
use self::holders::Holders;
pub use self::knk::Knk;
use self::length::Length;
use self::network::Network;
pub use self::private::{Private, PrivateDistances};
pub(super) use self::public::Public;
pub use self::rclique::RClique;
pub use self::sketch::{Centres, Sketching};
use super::{Index, PublicPrivate};

/// The most keywords in one query.
pub const MAX_QUERY_KEYWORDS: usize = 8;
/// The most answers to one query.
pub const MAX_ANSWERS: usize = 1_000_000;

/// How distances in the public graph are found.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Exactly, by searches that start at the private graph and that sketches cut short.
    #[default]
    Bounded,
    /// Exactly, by plain search of the joined graph.
    Plain,
    /// By sketches, as in the paper. Distances may be too long, and answers missing.
    Sketch,
}

/// One user's view: the public index, and a private graph that is kept apart from it.
pub struct Searcher<'a> {
    public: Public<'a>,
    private: Private,
    network: Network<'a>,
    method: Method,
    portal_map: PortalMap,
}

impl<'a> Searcher<'a> {
    /// Joins the public graph with an undirected `private` one, whose vertices carry `keywords`.
    pub fn new(
        index: &'a Index,
        private: &Graph,
        keywords: &Keywords,
        method: Method,
    ) -> Result<Self, String> {
        let public = index.for_search();
        let private = Private::new(&public, private, keywords)?;
        let network = public.network.with(private.joined_edges(), private.new_vertex_count());
        let mut searcher =
            Self { public, private, network, method, portal_map: PortalMap::default() };
        if method == Method::Sketch {
            crate::require(
                searcher.public.sketches.entry_count() > 0,
                "the index has no sketches",
            )?;
            searcher.portal_map = PortalMap::new(&searcher)?;
        }
        Ok(searcher)
    }

    /// Runs both steps of a [`Knk`], [`Blinks`] or [`RClique`] query.
    pub fn answer<Q: PublicPrivate<Private, Self>>(&self, query: &Q) -> Result<Q::Answer, String> {
        query.inceval(&query.peval(&self.private)?, self)
    }

    /// How many vertices both graphs have.
    pub fn portal_count(&self) -> usize {
        self.private.portals().count()
    }

    fn find(&self, id: &str) -> Option<u32> {
        self.private.find(id).or_else(|| self.public.ids.find(id).ok())
    }

    fn is_public(&self, vertex: u32) -> bool {
        (vertex as usize) < self.public.ids.count()
    }

    /// The vertices of either graph that carry `keyword`.
    fn holders(&self, keyword: &str) -> Holders<'a> {
        Holders::new(self.public.keyword(keyword), self.private.holders(keyword))
    }

    /// Those of `holders` that the private graph has.
    fn own(&self, holders: &Holders) -> Holders<'a> {
        Holders::new(
            None,
            self.private.vertices().iter().copied().filter(|&vertex| holders.contains(vertex)),
        )
    }

    /// The least length that is out of bounds.
    fn beyond(&self, max_distance: Option<f64>) -> Result<Length, String> {
        let Some(distance) = max_distance else { return Ok(Length::FAR) };
        crate::require(distance >= 0.0, "the greatest distance must be 0 or more")?;
        Ok(Length(self.public.scale.steps(distance)).next())
    }
}

fn check_top(top: usize) -> Result<(), String> {
    crate::require(
        (1..=MAX_ANSWERS).contains(&top),
        &format!("the number of answers must be from 1 to {MAX_ANSWERS}"),
    )
}

/// What a query for several keywords asks for.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Terms {
    /// An answer has a vertex for each.
    pub keywords: Vec<String>,
    /// How many answers to give, best first.
    pub top: usize,
    /// No distance within an answer may be greater.
    pub max_distance: Option<f64>,
    /// Whether an answer must have a vertex of each graph, as the paper's must.
    pub spans_both: bool,
}

impl Terms {
    /// The ten best answers that span both graphs, at any distance.
    pub fn new(keywords: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            keywords: keywords.into_iter().map(Into::into).collect(),
            top: 10,
            max_distance: None,
            spans_both: true,
        }
    }

    /// PEVAL: how far each vertex of the private graph is from each keyword within it.
    fn peval(&self, private: &Private) -> Result<Vec<PrivateDistances>, String> {
        check_top(self.top)?;
        if !(1..=MAX_QUERY_KEYWORDS).contains(&self.keywords.len()) {
            return Err(format!("a query has from 1 to {MAX_QUERY_KEYWORDS} keywords"));
        }
        Ok(self.keywords.iter().map(|keyword| private.distances_to_keyword(keyword)).collect())
    }
}
