//! Tests of the binary and of the library, as users meet them.
#![allow(clippy::unwrap_used)]

mod bad_input;
mod interruptions;
mod pagerank;
mod pipelines;
mod privacy;
mod private_runs;
mod protocol;
mod public_data;
mod runs;
mod support;
