//! Public-private graphs (PPG): one large graph that all may see, and a small one for each user.
//!
//! An [`Index`] holds all that can be worked out from the public graph. With it, a user can peel or
//! search the *joined graph*, which is the union of the public graph and their own.

mod distance;
mod framework;
mod index;
mod peeling;
mod search;
mod search_index;

pub use self::distance::{Centres, Sketching};
pub use self::framework::PublicPrivate;
pub use self::index::Index;
pub use self::search::{
    Answers, Blinks, Clique, Knk, MAX_ANSWERS, MAX_QUERY_KEYWORDS, Method, Nearest, Private,
    PrivateDistances, RClique, Searcher, Sides, Terms, Tree,
};
