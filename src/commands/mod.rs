//! One module for each command.

pub(crate) mod audit;
pub(crate) mod generate;
mod progress;
pub(crate) mod run;
pub(crate) mod trace;
