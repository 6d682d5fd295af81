//! Answers, in the user's ids and units.

use serde::Serialize;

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
