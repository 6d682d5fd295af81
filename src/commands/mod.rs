//! One module for each command.

pub(crate) mod generate;
pub(crate) mod run;
pub(crate) mod trace;
