//! The k nearest vertices with a keyword, on encrypted 2-hop labels: Aton, by Shen, Wang, Xu and
//! Zhu.
//!
//! A shortest path is two *hops*: from the start to a centre, and from there to the target. Hops
//! are stored under order-revealing encryption, so the server can compare them but not add them. It
//! returns every pair of hops that the order does not rule out, and the client decrypts and adds
//! them.
//!
//! There are two ways to find the second hops. For a *rare* keyword, the server reads the label of
//! each vertex that has it. For a *frequent* keyword that would be too slow, so each centre has a
//! *backward label*: its hops to all vertices with a frequent keyword, nearest first.

mod approximate;
mod build;
mod client;
mod entry;
mod hop_cipher;
mod keyword_tree;
mod ore;
mod owner_data;
mod query;
mod server;
mod skyband;

pub use self::client::Nearest;
pub(crate) use self::client::NearestLookup;
pub(crate) use self::owner_data::OwnerData;
pub use self::query::{MAX_NEAREST, Ranking};
pub(crate) use self::query::{Query, QueryError};
pub(crate) use self::server::answer;
