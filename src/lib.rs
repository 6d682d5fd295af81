//! Graph analytics over data that must stay in several regions.
//!
#![doc = include_str!("../docs/library.md")]

mod accuracy;
mod app;
mod cleanup;
mod cluster;
mod commands;
mod failure;
mod local;
mod logging;
mod memory;
mod output;
mod sweep;

pub use accuracy::Accuracy;
pub use app::App;
#[cfg(feature = "fuzzing")]
#[doc(hidden)]
pub use app::fuzzing;
pub use pregion_algorithms as algorithms;
pub use pregion_dc_config::{Level, Region, RegionId, Regions, TomlFile, Topology};
pub use pregion_engine::{
    Aggregator, Algorithm, Batch, Catalog, Column, ColumnKind, Combiner, Control, Direction,
    Ending, Epsilon, Error, Guarantee, Hop, Input, Job, LinkUse, Max, Message, Nominal, Outcome,
    Pipeline, Program, Release, Released, Schedule, Scores, Simulation, Stage, Step, StepTime,
    Vertex, VertexProgram, Vote,
};
pub use pregion_graph::{
    Graph, Ids, Keywords, Placement, ReadOptions, Rows, Shape, Shard, Side, VertexData, generate,
};
pub use pregion_outsource as outsource;
pub use pregion_tables::InputError;

#[cfg(doctest)]
#[doc = include_str!("../docs/peeling.md")]
struct PeelingGuide;
