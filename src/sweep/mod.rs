//! Experiments: a grid of jobs, each scored against the exact result, and summed up over seeds.
//!
//! ```text
//! file → grid of setups → runner (with a journal, to resume from) → table → CSV, plots, page
//! ```

mod file;
mod grid;
mod journal;
mod page;
mod plots;
mod runner;
mod table;

pub(crate) use self::file::{GraphSource, Sweep};
pub(crate) use self::grid::{Grid, MakeJob, Recipe};
pub(crate) use self::journal::Journal;
pub(crate) use self::page::{page, page_lists};
pub(crate) use self::plots::plots;
pub(crate) use self::runner::Runner;
pub(crate) use self::table::Table;
