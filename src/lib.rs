//! Graph analytics over data that must stay in several regions.
//!
#![doc = include_str!("../docs/library.md")]
#![warn(unnameable_types)]

mod accuracy;
mod audit;
mod cleanup;
mod cli;
mod cluster;
mod compat;
mod error;
mod in_process;
mod input;
mod local;
mod memory;
mod output;
mod progress;
mod ranking;
mod ratings;
mod registry;
mod report;
mod runner;
mod sweep;

pub use accuracy::Accuracy;
pub use cli::App;
#[cfg(feature = "fuzzing")]
#[doc(hidden)]
pub use cli::fuzzing;
pub use cluster::Cluster;
pub use compat::*;
pub use input::{GraphFile, GraphSource, PlaceBy, SourceFile};
pub use local::WorkerCommand;
pub use output::stale::Leftovers;
pub use pregion_algorithms as algorithms;
pub use pregion_dc_config::{Level, Region, RegionId, Regions, TomlFile, Topology, Unplaced};
pub use pregion_engine::{
    Aggregator, Algorithm, Batch, Catalog, CheckpointInterval, Column, ColumnKind, Combiner,
    Control, Direction, Ending, Epsilon, Error, Guarantee, Input, Job, JobId, LinkUse, Max,
    Message, Nominal, Outcome, Pipeline, Program, Release, Released, Schedule, Scores, Simulation,
    Stage, StageContext, Step, StepTime, Vertex, VertexProgram, Vote,
};
pub use pregion_graph::{
    Duplicates, Graph, Ids, Keywords, Placement, ReadOptions, Rows, Shape, Shard, Side, VertexData,
    generate,
};
pub use pregion_outsource as outsource;
pub use pregion_tables::{Delimiter, Encoding, GraphFormat, InputError};
pub use progress::{CancelHandle, Progress};
pub use ranking::RankingAccuracy;
pub use ratings::RatingOptions;
pub use report::{
    DenseSubgraph, GraphReport, LinkReport, PrivacyReport, Quality, Recommendation, RegionReport,
    ReleaseReport, RunReport, ScoreTable, Times, WanReport,
};
pub use runner::{PeelOptions, Runner, Wan};
pub use sweep::{Sweep, SweepMetric, SweepReport, SweepRow};

/// Types that few programs need, but that the fields and methods of this crate's other types use.
pub mod low_level {
    pub use bytes::Bytes;
    pub use pregion_dc_config::{Address, Link};
    pub use pregion_engine::{Collect, Fault, Handover, Party, audit};
    pub use pregion_graph::{Adjacency, Border, Crossing, Origin, ShardError};
    pub use pregion_net_traces::{Conditions, Trace};
    pub use pregion_tables::TableOptions;
    pub use toml::Spanned;
}

#[cfg(doctest)]
#[doc = include_str!("../docs/peeling.md")]
struct PeelingGuide;

#[cfg(doctest)]
#[doc = include_str!("../tests/released_api/v0_1_0/library.md")]
struct ReleasedGuide;
