//! One module for each command.

pub(crate) mod audit;
pub(crate) mod cluster;
pub(crate) mod generate;
pub(crate) mod input;
mod job;
pub(crate) mod outsource;
mod peeling;
pub(crate) mod ppg;
pub(crate) mod progress;
pub(crate) mod queries;
mod record;
pub(crate) mod run;
pub(crate) mod sweep;
pub(crate) mod trace;
