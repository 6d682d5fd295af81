//! Graph analytics over data that must stay in several regions.
//!
//! [`App`] is the command line. [`Simulation`] runs a job in one process.

mod accuracy;
mod app;
mod cleanup;
mod commands;
mod failure;
mod local;
mod output;

pub use accuracy::Accuracy;
pub use app::App;
pub use pregion_algorithms as algorithms;
pub use pregion_dc_config::{Level, Region, RegionId, Regions, TomlFile, Topology};
pub use pregion_engine::{
    Aggregator, Algorithm, Batch, Catalog, Column, Combiner, Control, Direction, Ending, Epsilon,
    Error, Guarantee, Hop, Job, Max, Message, Nominal, Outcome, Pipeline, Program, Schedule,
    Scores, Simulation, Stage, Step, Vertex, VertexProgram, Vote,
};
pub use pregion_graph::{Graph, Placement, ReadOptions, Shape, generate};
pub use pregion_tables::InputError;
