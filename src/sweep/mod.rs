//! Experiments: a grid of jobs, each scored against the exact result, and summed up over seeds.
//!
//! ```text
//! file → grid of setups → executor (with a journal, to resume from) → table → CSV, plots, page
//! ```

mod builder;
mod executor;
mod file;
mod grid;
mod journal;
mod metric;
mod page;
mod plots;
mod report;
mod table;

pub use self::builder::Sweep;
pub use self::metric::SweepMetric;
pub use self::report::{SweepReport, SweepRow};
#[cfg(feature = "fuzzing")]
pub(crate) use self::{file::SweepFile, grid::Grid, journal::Journal};
