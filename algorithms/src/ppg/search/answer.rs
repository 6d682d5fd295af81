//! Answers, in the user's ids and units.

use pregion_tables::quoted;
use serde::Serialize;

use super::holders::Holders;
use super::length::Length;
use super::{Method, Searcher, Terms};

/// Which of an answer's vertices the private graph has.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Sides {
    /// Those that the public graph lacks.
    pub private: Vec<String>,
    /// Those that both graphs have.
    pub portals: Vec<String>,
}

/// The nearest vertices with a keyword.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Nearest {
    /// Nearest first.
    pub vertices: Vec<String>,
    /// How far each is.
    pub distances: Vec<f64>,
    /// Whether each distance is known to be exact. If not, it is an upper bound.
    pub exact: Vec<bool>,
    /// Which vertices are private.
    #[serde(flatten)]
    pub sides: Sides,
    /// Why there may be fewer than were asked for.
    pub notes: Vec<String>,
}

/// A root, and its nearest vertex for each keyword.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Tree {
    /// The vertex that joins the others.
    pub root: String,
    /// The sum of the distances.
    pub score: f64,
    /// One for each keyword, in the query's order.
    pub vertices: Vec<String>,
    /// How far each is from the root.
    pub distances: Vec<f64>,
    /// Whether each distance is known to be exact. If not, it is an upper bound.
    pub exact: Vec<bool>,
    /// Which of the root and the vertices are private.
    #[serde(flatten)]
    pub sides: Sides,
}

/// A vertex for each keyword, all near each other.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Clique {
    /// The sum of the distances over all pairs.
    pub score: f64,
    /// One for each keyword, in the query's order.
    pub vertices: Vec<String>,
    /// From each vertex to each.
    pub distances: Vec<Vec<f64>>,
    /// Whether each distance is known to be exact. If not, it is an upper bound.
    pub exact: Vec<Vec<bool>>,
    /// Which vertices are private.
    #[serde(flatten)]
    pub sides: Sides,
}

/// The best answers to a query for several keywords.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Answers<T> {
    /// Best first.
    pub answers: Vec<T>,
    /// Why there may be fewer than were asked for.
    pub notes: Vec<String>,
}

impl<'a> Searcher<'a> {
    pub(super) fn id(&self, vertex: u32) -> String {
        self.private.id(vertex).unwrap_or_else(|| self.public.ids.get(vertex)).to_owned()
    }

    pub(super) fn distance(&self, length: Length) -> f64 {
        self.public.scale.distance(length.0)
    }

    /// The portal map makes distances within the private graph exact, and no path beats the shortest edge.
    pub(super) fn is_exact(&self, ends: [u32; 2], length: Length) -> bool {
        self.method != Method::Sketch
            || ends.iter().all(|&end| self.private.place(end).is_some())
            || length
                <= if ends[0] == ends[1] { Length::ZERO } else { self.network.spread.shortest }
    }

    pub(super) fn sides(&self, vertices: impl IntoIterator<Item = u32>) -> Sides {
        let mut own =
            Vec::from_iter(vertices.into_iter().filter_map(|vertex| self.private.place(vertex)));
        own.sort_unstable();
        own.dedup();
        let mut sides = Sides::default();
        for vertex in own.into_iter().map(|place| self.private.vertices()[place]) {
            if self.is_public(vertex) { &mut sides.portals } else { &mut sides.private }
                .push(self.id(vertex));
        }
        sides
    }

    pub(super) fn notes<'b>(
        &self,
        keywords: impl IntoIterator<Item = (&'b String, &'b Holders<'b>)>,
    ) -> Vec<String> {
        let unknown = keywords.into_iter().filter(|(_, holders)| holders.is_empty());
        let unknown =
            unknown.map(|(keyword, _)| format!("no vertex has the keyword {}", quoted(keyword)));
        let is_apart =
            !self.private.vertices().is_empty() && self.private.portals().next().is_none();
        let apart = "the private graph has no portal: it shares no vertex with the public one";
        unknown.chain(is_apart.then(|| apart.to_owned())).collect()
    }

    /// Looks the keywords up, and lets `find` answer unless it is plain that nothing can.
    pub(super) fn answer_terms<T>(
        &self,
        terms: &Terms,
        find: impl FnOnce(&[Holders<'a>], Length) -> Result<Vec<T>, String>,
    ) -> Result<Answers<T>, String> {
        let beyond = self.beyond(terms.max_distance)?;
        let holders = Vec::from_iter(terms.keywords.iter().map(|keyword| self.holders(keyword)));
        let mut notes = self.notes(terms.keywords.iter().zip(&holders));
        let lacking = match terms.spans_both {
            _ if holders.iter().any(Holders::is_empty) => {
                return Ok(Answers { answers: Vec::new(), notes });
            }
            true if holders.iter().all(|holders| self.own(holders).is_empty()) => "private",
            true if !holders
                .iter()
                .flat_map(Holders::iter)
                .any(|vertex| self.is_public(vertex)) =>
            {
                "public"
            }
            _ => return Ok(Answers { answers: find(&holders, beyond)?, notes }),
        };
        notes.push(format!(
            "the {lacking} graph has none of these keywords, so no answer spans both graphs"
        ));
        Ok(Answers { answers: Vec::new(), notes })
    }
}
