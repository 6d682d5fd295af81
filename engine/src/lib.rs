//! Runs vertex programs in supersteps across regions.
//!
//! ```text
//! shard → send → link plan → pipeline → QUIC → gather → apply → results
//! ```
//!
//! A [`VertexProgram`] says what to compute, and a [`Job`] says where and through which pipeline.
//! The [`Master`] and one [`Worker`] per region carry it out. Both are state machines with no I/O:
//! [`driver`] runs them over QUIC, and [`Simulation`] runs them in one process. A worker's
//! [`Site`] holds what its region keeps to itself.

pub mod audit;
mod capture;
mod catalog;
mod compute;
pub mod driver;
mod estimate;
mod job;
mod kernel;
mod metrics;
mod outcome;
mod pipeline;
mod plan;
mod privacy;
mod program;
mod protocol;
mod simulation;
mod site;

pub use capture::Capture;
pub use catalog::{Algorithm, Catalog, Input};
pub use job::Job;
pub use outcome::{Ending, LinkUse, Outcome, Scores, StepTime};
pub use pipeline::{Batch, Hop, Pipeline, Stage};
#[doc(hidden)]
pub use pregion_common::codec;
pub use pregion_common::{Error, JobId};
pub use pregion_graph::Side;
pub use pregion_transport as transport;
pub use pregion_transport::{Event, Party};
pub use privacy::{Epsilon, Guarantee, Release, Released, labels};
pub use program::{
    Aggregator, Column, ColumnKind, Combiner, Control, Direction, Handover, Max, Message, Nominal,
    Program, Schedule, Step, Vertex, VertexProgram, Vote,
};
pub use protocol::{
    Cadence, Collect, Deadlines, Host, Master, MasterAction, Supervision, Worker, WorkerAction,
};
pub use simulation::{Mishap, Simulation};
pub use site::{Holdings, Results, Site};

#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::with_cases(cases) }
}
