//! One user's view of the two graphs, and the conversions between their terms and the user's.

use pregion_tables::quoted;

use super::answer::Sides;
use super::holders::Holders;
use super::private::Private;
use crate::ppg::distance::{JoinedGraph, Length};
use crate::ppg::search_index::SearchIndex;
use crate::settings::ensure;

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
    pub(super) public: SearchIndex<'a>,
    pub(super) private: Private,
    pub(super) graph: JoinedGraph<'a>,
    pub(super) method: Method,
    /// Every connected pair of portals under [`Method::Sketch`], and otherwise empty.
    pub(super) portal_map: Vec<PortalPair>,
}

/// Two portals by their local numbers, and their exact distance in the joined graph.
pub(super) struct PortalPair {
    pub ends: [usize; 2],
    pub distance: Length,
}

impl<'a> Searcher<'a> {
    /// How many vertices both graphs have.
    pub fn portal_count(&self) -> usize {
        self.private.portals().count()
    }

    /// A vertex's number in the joined graph.
    pub(super) fn find(&self, id: &str) -> Option<u32> {
        self.private.find(id).or_else(|| self.public.ids.find(id).ok())
    }

    pub(super) fn id(&self, vertex: u32) -> String {
        self.private.id(vertex).unwrap_or_else(|| self.public.ids.get(vertex)).to_owned()
    }

    pub(super) fn is_public(&self, vertex: u32) -> bool {
        (vertex as usize) < self.public.ids.count()
    }

    /// The vertices of either graph that have `keyword`.
    pub(super) fn holders(&self, keyword: &str) -> Holders<'a> {
        Holders::new(self.public.keyword(keyword), self.private.holders(keyword))
    }

    /// Those of `holders` that the private graph has.
    pub(super) fn private_holders(&self, holders: &Holders) -> Holders<'a> {
        let vertices = self.private.vertices().iter().copied();
        Holders::new(None, vertices.filter(|&vertex| holders.contains(vertex)))
    }

    /// The exclusive limit that admits distances up to `max_distance`.
    pub(super) fn distance_limit(&self, max_distance: Option<f64>) -> Result<Length, String> {
        let Some(distance) = max_distance else { return Ok(Length::INFINITE) };
        ensure(distance >= 0.0, "the greatest distance must be 0 or more")?;
        Ok(Length(self.public.scale.steps(distance)).successor())
    }

    /// A length in the user's units.
    pub(super) fn distance(&self, length: Length) -> f64 {
        self.public.scale.distance(length.0)
    }

    /// Whether a path of this length between `ends` is known to be a shortest one.
    pub(super) fn is_exact(&self, ends: [u32; 2], length: Length) -> bool {
        if self.method != Method::Sketch {
            return true;
        }
        // The portal map makes distances within the private graph exact.
        let are_both_private = ends.iter().all(|&end| self.private.contains(end));
        let shortest_possible =
            if ends[0] == ends[1] { Length::ZERO } else { self.graph.stats.shortest };
        are_both_private || length <= shortest_possible
    }

    /// Which of an answer's `vertices` the private graph has.
    pub(super) fn sides(&self, vertices: impl IntoIterator<Item = u32>) -> Sides {
        let mut locals: Vec<_> =
            vertices.into_iter().filter_map(|vertex| self.private.local_number(vertex)).collect();
        locals.sort_unstable();
        locals.dedup();
        let mut sides = Sides::default();
        for local in locals {
            let vertex = self.private.vertices()[local];
            let side = if self.is_public(vertex) { &mut sides.portals } else { &mut sides.private };
            side.push(self.id(vertex));
        }
        sides
    }

    /// Why a query for these keywords may have fewer answers than were asked for.
    pub(super) fn notes<'b>(
        &self,
        keywords: impl IntoIterator<Item = (&'b String, &'b Holders<'b>)>,
    ) -> Vec<String> {
        let mut notes = Vec::new();
        for (keyword, holders) in keywords {
            if holders.is_empty() {
                notes.push(format!("no vertex has the keyword {}", quoted(keyword)));
            }
        }
        if !self.private.vertices().is_empty() && self.private.portals().next().is_none() {
            let note = "the private graph has no portal: it shares no vertex with the public one";
            notes.push(note.to_owned());
        }
        notes
    }
}
