//! One parser for each format of recorded trace.

pub(crate) mod csv;
pub(crate) mod iperf;
pub(crate) mod mahimahi;
mod recording;
mod selection;
