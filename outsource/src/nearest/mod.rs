//! The nearest vertices with a keyword, on encrypted 2-hop labels: Aton, by Shen, Wang, Xu and Zhu.
//!
//! A distance is the sum of two hops through a centre. The server can order hops but not add them,
//! so it returns the pairs of hops that might matter, and the client adds those up.

mod build;
mod client;
mod entry;
mod front;
mod keyword_tree;
mod ore;
mod search;
mod sums;

use serde::{Deserialize, Serialize};

pub use self::client::Nearest;
pub(crate) use self::client::Vocabulary;
pub(crate) use self::search::answer;
use crate::secret::Token;

/// The most vertices that one query may ask for.
pub const MAX_NEAREST: usize = 1000;

/// Who picks the nearest vertices.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Ranking {
    /// The client, from all that the server cannot rule out.
    #[default]
    Exact,
    /// The server, by the paper's comparison of sums, which sometimes has to estimate.
    Approximate,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Query {
    /// Opens the label of the vertex that the query starts from.
    label: Token,
    keyword: Token,
    route: Route,
    count: u32,
    ranking: Ranking,
}

#[derive(Serialize, Deserialize)]
enum Route {
    /// For a rare keyword: open the label of each vertex that has it.
    Forward,
    /// For a frequent one: from each centre, walk back to the nearest vertices that have it.
    ForwardBackward {
        /// Opens the tokens of the label's centres.
        links: Token,
        /// The keyword's place in each centre's trees.
        column: u32,
    },
}

/// The tokens of a centre's backward label and of its keyword trees.
fn centre_tokens(centre: &Token) -> [Token; 2] {
    let mut tokens = [Token::default(); 2];
    crate::secret::stream(centre, &[]).fill(tokens.as_flattened_mut());
    tokens
}
