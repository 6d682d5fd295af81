//! What a client asks the server for, and the tokens that the server derives from that.

use serde::{Deserialize, Serialize};

use crate::secret::{Token, keystream};

/// The most vertices that one query may ask for.
pub const MAX_NEAREST: usize = 1000;

/// Who picks the nearest vertices.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Ranking {
    /// The client does, from all the paths that the server cannot rule out.
    #[default]
    Exact,
    /// The server does, which shortens its reply. It cannot add encrypted distances, so it
    /// sometimes has to estimate which of two paths is shorter.
    Approximate,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Query {
    /// For the out-label of the vertex that the query starts from.
    pub(super) label_token: Token,
    pub(super) keyword_token: Token,
    pub(super) strategy: Strategy,
    /// How many vertices are wanted: the k of "k nearest".
    pub(super) count: u32,
    pub(super) ranking: Ranking,
}

/// How the server finds the second hops. The names are the paper's.
#[derive(Serialize, Deserialize)]
pub(super) enum Strategy {
    /// For a rare keyword: read the label of each vertex that has it.
    Forward,
    /// For a frequent keyword: read the backward label of each centre that the start reaches.
    ForwardBackward {
        /// For the list of those centres' tokens.
        centre_list_token: Token,
        /// Which of each centre's keyword trees is this keyword's.
        tree_number: u32,
    },
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum QueryError {
    #[error("k must be from 1 to {MAX_NEAREST}")]
    CountOutOfRange,
    #[error("a token opens nothing")]
    UnknownToken,
}

pub(super) fn check_count(count: usize) -> Result<(), QueryError> {
    if (1..=MAX_NEAREST).contains(&count) { Ok(()) } else { Err(QueryError::CountOutOfRange) }
}

/// The tokens for a centre's two lists. Whoever has the centre's token can derive them.
pub(super) struct CentreTokens {
    pub backward_label: Token,
    pub keyword_trees: Token,
}

impl CentreTokens {
    pub fn derive(centre_token: &Token) -> Self {
        let mut tokens = [Token::default(); 2];
        keystream(centre_token, &[]).fill(tokens.as_flattened_mut());
        let [backward_label, keyword_trees] = tokens;
        Self { backward_label, keyword_trees }
    }
}
