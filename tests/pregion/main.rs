//! Tests of the binary and of the library, as users meet them.
#![allow(clippy::unwrap_used)]

mod algorithms;
mod als;
mod bad_input;
mod cluster_admin;
mod cluster_jobs;
mod examples;
mod file_formats;
mod inputs;
mod interruptions;
mod kit_links;
mod matching;
mod matching_runs;
mod metrics;
mod outsourcing;
mod outsourcing_runs;
mod pagerank;
mod pages;
mod peeling;
mod peeling_runs;
mod pipelines;
mod privacy;
mod private_runs;
mod protocol;
mod public_data;
mod recovery;
mod reused_folders;
mod runs;
mod search;
mod search_runs;
mod support;
mod sweeps;
