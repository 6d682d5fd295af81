//! Programs written against a release keep compiling. Nothing here runs: building is the test.
//!
//! Each release has a folder with its examples and its library guide as they were, and a generated
//! file for each crate that uses every public item. The guide runs among the library's doc-tests.
//! When one of them stops compiling, restore the API, and leave the file as it is.

// The code is frozen and never called, so its lints could not be acted on.
#![allow(dead_code, deprecated, unused_imports, clippy::all)]

mod v0_1_0 {
    mod drop_small;
    mod katz;
    mod pregion;
    mod pregion_algorithms;
    mod pregion_dc_config;
    mod pregion_engine;
    mod pregion_graph;
    mod pregion_net_traces;
    mod pregion_outsource;
    mod pregion_tables;
}
