//! Runs a job with all its regions in this process.

use pregion_engine::{Catalog, Error, Job, Outcome, Simulation};
use pregion_graph::Shard;

use crate::progress::CancelHandle;

/// `on_progress` is told how many supersteps every region has finished.
pub(crate) fn run(
    job: &Job,
    shards: Vec<Shard>,
    catalog: &Catalog,
    cancel: &CancelHandle,
    on_progress: impl FnMut(u32),
) -> Result<Outcome, Error> {
    Simulation::new(job, shards, catalog)?.run_until(on_progress, || cancel.is_cancelled())
}
