//! Runs a job with all its regions in this process.

use pregion_dc_config::Topology;
use pregion_engine::{Catalog, Error, Input, Job, Outcome, Pipeline, Scores, Simulation};
use pregion_graph::{Graph, Placement, Shard};

use crate::input::cut_shards;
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

/// The result that a lossy run is scored against: the same program on the whole graph, in one
/// region.
pub(crate) fn exact_scores(
    job: &Job,
    graph: Graph,
    input: Input,
    catalog: &Catalog,
    cancel: &CancelHandle,
) -> Result<Scores, Error> {
    let _span = tracing::info_span!("exact run").entered();
    let mut job = job.clone();
    job.regions = Topology::load("single")?.regions().clone();
    job.pipeline = Pipeline::source("exact")?;
    let placement = Placement::by_share(graph.ids(), &job.regions, 0);
    let shards = cut_shards(graph, &placement, &job.regions, input);
    run(&job, shards, catalog, cancel, |_| {})?.scores(&placement)
}
