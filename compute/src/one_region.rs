//! Runs a job exactly on a whole graph, with no master and no links.

use pregion_common::Error;
use pregion_dc_config::Topology;
use pregion_graph::{Graph, Placement};

use crate::catalog::{Algorithm, Catalog};
use crate::job::Job;
use crate::pipeline::Pipeline;
use crate::privacy::NoiseKey;
use crate::region::ComputeError;
use crate::scores::Scores;
use crate::start::{RegionInputs, start_region};

/// The result of `job`'s algorithm, settings and seed, whatever its regions and its pipeline. A
/// lossy run is scored against it. `is_cancelled` is asked before each superstep.
pub fn exact_scores(
    job: &Job,
    graph: Graph,
    catalog: &Catalog,
    is_cancelled: impl Fn() -> bool,
) -> Result<Scores, Error> {
    let mut job = job.clone();
    job.regions = Topology::load("single")?.regions().clone();
    job.pipeline = Pipeline::source("exact")?;
    let (program, pipeline) = job.admit(catalog)?;
    let info = program.info().clone();

    let placement = Placement::by_share(graph.ids(), &job.regions, 0);
    let mut shard = graph.into_shards(&placement, &job.regions).swap_remove(0);
    if !info.input.uses_weights() {
        shard.drop_weights();
    }
    let inputs = RegionInputs {
        total_vertices: shard.ids.len() as u64,
        mixed_direction: shard.mixed_direction,
        private_edges: None,
        noise: NoiseKey::new(None, shard.region)?,
        hooks: None,
        shard,
    };

    let failed = |error: ComputeError| Error::System(error.to_string());
    let mut compute = start_region(&job, program, pipeline, inputs);
    for superstep in 0..info.schedule.supersteps() {
        if is_cancelled() {
            return Err(Error::Cancelled);
        }
        compute.send(superstep).map_err(failed)?;
        compute.gather_local();
        if compute.apply().map_err(failed)?.is_some() {
            break;
        }
    }
    let (_, rows) = compute.output().map_err(failed)?;
    Scores::from_raw_rows(info.columns, rows)
}

/// The [`exact_scores`] of an `algorithm` that another uses as a step.
pub fn run_in_one_region<A: Algorithm>(algorithm: &A, graph: Graph) -> Result<Scores, Error> {
    let job = Job::new(algorithm, Topology::load("single")?.regions(), Pipeline::source("exact")?)?;
    exact_scores(&job, graph, &Catalog::default().with_algorithm::<A>(), || false)
}
