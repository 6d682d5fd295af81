//! Queries on a graph that an untrusted server holds.
//!
//! The owner of a graph builds an [`Outsourced`] graph and writes it as two folders: one to keep,
//! and one to hand to the server. A [`Server`] answers queries from its folder alone, and a
//! [`Client`] with the owner's folder turns the replies into answers.
//!
//! Each [`Scheme`] answers one kind of query, and has a module of its own here: `nearest`, `reach`
//! and `matching`. A scheme builds its index, searches it, and reads the reply, all without any
//! networking. `request` and `reply` define the messages that `client` and `server` exchange.

mod bits;
mod client;
mod folders;
#[cfg(any(test, feature = "fuzzing"))]
#[doc(hidden)]
pub mod fuzzing;
mod matching;
mod multimap;
mod nearest;
mod reach;
mod reply;
mod request;
mod scheme;
mod secret;
mod server;
#[cfg(test)]
mod testing;
mod two_hop;
mod validate;

pub use client::Client;
pub use folders::Outsourced;
pub use matching::{Anonymity, Attributed, Label, LabelFile, Limits, Matches};
pub use nearest::{MAX_NEAREST, Nearest, Ranking};
pub use scheme::Scheme;
pub use server::Server;

/// What the benchmark of matching needs. It is no part of the public interface.
#[doc(hidden)]
pub mod internals {
    pub use crate::matching::{
        FilterError, MatchFilter, Pattern, SuccinctGraph, Visitor, compatible_vertices, search,
    };
}
