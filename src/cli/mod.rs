//! The command line. It parses flags, calls the rest of this crate, and prints.
//!
//! Only this module reads the process's arguments, handles signals, sets up logging or the
//! allocator, or prints for the user.

mod algorithms;
mod app;
mod audit;
mod cluster;
#[cfg(feature = "fuzzing")]
pub mod fuzzing;
mod generate;
mod grammar;
mod job;
mod logging;
mod outsource;
mod ppg;
mod process;
mod progress;
mod queries;
mod run;
mod sweep;
mod terminal;
mod trace;

pub use self::app::App;
