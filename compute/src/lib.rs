//! One region's share of a job, with no sockets and no clocks.
//!
//! ```text
//! shard → send → link plan → pipeline → frame ⇢ frame → link plan → gather → apply → scores
//! ```
//!
//! A [`VertexProgram`] says what to compute, and an [`Algorithm`] is its settings. A [`Job`] adds
//! the regions and the [`Pipeline`], whose [`Stage`]s change the messages on each link. The crate
//! `pregion-engine` carries the frames between regions. `docs/glossary.md` defines the terms.

mod catalog;
mod compiled;
mod direction;
mod estimate;
mod job;
mod kernel;
mod lookup;
mod one_region;
mod parallel;
mod pipeline;
mod plan;
mod privacy;
mod program;
mod region;
mod scores;
mod start;
mod vertices;

pub use catalog::{Algorithm, Catalog};
pub use compiled::Program;
pub use direction::Direction;
pub use job::Job;
pub use pipeline::{Batch, Pipeline, Stage, StageContext};
pub use pregion_common::Error;
pub use pregion_graph::Side;
pub use privacy::{
    AuditHooks, Epsilon, Flaw, Guarantee, RecordedRelease, Release, Released, Transcript, labels,
};
pub use program::{
    Aggregator, Column, ColumnKind, Combiner, Control, Ending, Handover, Input, Max, Message,
    Nominal, Schedule, Step, Vertex, VertexProgram, Vote,
};
pub use scores::Scores;

/// What Pregion's other crates need of this one. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::one_region::{exact_scores, run_in_one_region};
    pub use crate::pipeline::JobFacts;
    pub use crate::privacy::{NoiseKey, ReleaseError};
    pub use crate::program::ProgramInfo;
    pub use crate::region::{ComputeError, PrivateEdges, RegionCompute};
    pub use crate::start::{RegionInputs, start_region};
}

#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::with_cases(cases) }
}
