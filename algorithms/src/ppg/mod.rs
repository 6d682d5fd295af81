//! Public-private graphs: one large graph that all may see, and a small one for each user.

mod index;
mod search;

use pregion_graph::Graph;

pub use self::index::Index;
pub use self::search::{
    Answers, Blinks, Centres, Clique, Knk, MAX_ANSWERS, MAX_QUERY_KEYWORDS, Method, Nearest,
    Private, PrivateDistances, RClique, Searcher, Sides, Sketching, Terms, Tree,
};

/// An algorithm on a public graph joined with a private one, in the two steps of Jiang et al.'s PPG.
///
/// An analysis such as peeling takes the public graph first, once for all users. A query takes the
/// private graph first.
pub trait PublicPrivate<First = Graph, Second = Graph> {
    /// What one graph alone gives.
    type Partial;
    /// What the user gets.
    type Answer;

    /// PEVAL: the work that needs only the first graph.
    fn peval(&self, first: &First) -> Result<Self::Partial, String>;

    /// INCEVAL: the rest. It cannot change `partial`, so nothing private can reach another user
    /// through that.
    fn inceval(&self, partial: &Self::Partial, second: &Second) -> Result<Self::Answer, String>;
}
