//! Subgraph matching with (k, t)-privacy, after Huang, Hu, Zhou, Guan, Ye and Zhou.
//!
//! Nothing is encrypted here. The server gets the *published* graph, which is anonymised in two
//! ways:
//!
//! - It is k-automorphic. The vertices are arranged in an *alignment table* with k columns, and
//!   edges are added until moving every vertex one column along maps the graph onto itself. The k
//!   vertices of a row cannot be told apart by structure, and are called *twins*.
//! - Labels are generalised. Each is replaced by the pseudonym of a *group* of similar labels.
//!
//! The published graph contains the original one. So the server's matches, called *candidates*,
//! include all the real matches, and the client filters out the rest.

mod alignment;
mod anonymity;
mod attributed;
mod build;
mod client;
mod compatibility;
mod filter;
mod generalise;
mod grouping;
mod messages;
mod original;
mod pattern;
mod plan;
mod repeats;
mod search;
mod server;
mod succinct;
#[cfg(test)]
mod tests;
mod verify;

pub use self::anonymity::Anonymity;
pub use self::attributed::{Attributed, Label, LabelFile};
pub(crate) use self::client::MatchReader;
pub use self::client::{Limits, Matches};
pub use self::compatibility::compatible_vertices;
pub use self::filter::{FilterError, MatchFilter};
pub(crate) use self::messages::Query;
pub(crate) use self::original::OriginalGraph;
pub use self::pattern::Pattern;
pub(crate) use self::pattern::PatternError;
pub use self::search::{Visitor, search};
pub(crate) use self::server::answer;
pub use self::succinct::SuccinctGraph;
pub(crate) use self::verify::verify;
