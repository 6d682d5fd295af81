//! One module for each command.

pub(crate) mod audit;
pub(crate) mod generate;
mod input;
mod peeling;
pub(crate) mod ppg;
mod progress;
pub(crate) mod run;
pub(crate) mod trace;
