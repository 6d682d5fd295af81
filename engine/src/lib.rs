//! Runs a job across regions: the master, the workers, and what each region stores.
//!
//! `pregion-compute` does one region's share of a superstep, and `pregion-transport` carries frames.
//! This crate joins the two. The [`Master`] and one [`Worker`] for each region are state machines
//! with no sockets or clocks: [`driver`] runs them over QUIC, and [`Simulation`] runs them in one
//! process. A worker's [`Site`] holds its region's data, policy, budget and checkpoints.

pub mod audit;
mod capture;
mod compat;
pub mod driver;
mod failure;
mod metrics;
mod outcome;
mod protocol;
mod simulation;
mod site;

pub use capture::Capture;
pub use compat::*;
pub use outcome::{LinkUse, Outcome, StepTime};
pub use pregion_common::{Error, JobId};
#[doc(hidden)]
pub use pregion_compute::internal::exact_scores;
pub use pregion_compute::{
    Aggregator, Algorithm, Batch, Catalog, Column, ColumnKind, Combiner, Control, Direction,
    Ending, Epsilon, Guarantee, Handover, Input, Job, Max, Message, Nominal, Pipeline, Program,
    Release, Released, Schedule, Scores, Side, Stage, StageContext, Step, Vertex, VertexProgram,
    Vote,
};
pub use pregion_transport as transport;
pub use pregion_transport::{Event, Party};
pub use protocol::{
    CheckpointInterval, Collect, Deadlines, Host, Master, MasterAction, Supervision, Worker,
    WorkerAction,
};
pub use simulation::{Fault, Simulation};
pub use site::{DataSource, Results, Site};
