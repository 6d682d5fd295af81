//! Public-private graphs: one large graph that all may see, and a small one for each user.

mod index;
mod store;

use pregion_graph::Graph;

pub use self::index::Index;
pub(crate) use self::store::{Sections, Store};

/// An algorithm on a public graph joined with a private one, in the two steps of Jiang et al.'s PPG.
///
/// The answer must be the one that the algorithm would give on the joined graph.
pub trait PublicPrivate {
    /// What is worked out once for all users.
    type Partial;
    /// What one user gets.
    type Answer;

    /// PEVAL: the work that needs only the public graph.
    fn peval(&self, public: &Graph) -> Result<Self::Partial, String>;

    /// INCEVAL: the rest, for one private graph. It cannot change `partial`, so nothing private can
    /// reach another user through that.
    fn inceval(&self, partial: &Self::Partial, private: &Graph) -> Result<Self::Answer, String>;
}
