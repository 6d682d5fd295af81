//! Queries on a graph that an untrusted server holds.
//!
//! The owner builds an [`Outsourced`] graph and keeps one of its two folders. A [`Server`] answers
//! from the other, and a [`Client`] with the owner's folder makes sense of the replies.

mod client;
mod folders;
#[cfg(any(test, feature = "fuzzing"))]
#[doc(hidden)]
pub mod fuzzing;
mod hops;
mod matching;
mod multimap;
mod nearest;
mod protocol;
mod reach;
mod secret;
mod server;

pub use client::Client;
pub use folders::{Outsourced, Scheme};
pub use matching::{Anonymity, Attributed, Label, LabelFile, Limits, Matches};
pub use nearest::{MAX_NEAREST, Nearest, Ranking};
pub use server::Server;

/// For the benchmark of matching, and no part of the interface.
#[doc(hidden)]
pub mod internals {
    pub use crate::matching::{Filter, Pattern, Succinct, candidates, search};
}

fn require(holds: bool, otherwise: impl FnOnce() -> String) -> Result<(), pregion_engine::Error> {
    if holds { Ok(()) } else { Err(pregion_engine::Error::Refused(otherwise())) }
}

#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::with_cases(cases) }
}
