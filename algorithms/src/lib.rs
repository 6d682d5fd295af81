//! Pregion's built-in algorithms.
//!
//! Each vertex program has one struct of settings, which serves the library, the command line and
//! the report alike. [`peel`] and [`ppg`] work on public-private graphs.

mod als;
mod hits;
mod messages;
mod pagerank;
mod paths;
pub mod peel;
pub mod ppg;
mod salsa;
mod settings;
mod teleport;
mod wcc;

pub use als::{Als, RatingRange, Recommender};
pub use hits::Hits;
pub use pagerank::PageRank;
pub use paths::{Bfs, Sssp};
pub use salsa::Salsa;
pub use wcc::Wcc;
