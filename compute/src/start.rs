//! Starts one region's share of a job.

use std::sync::Arc;

use pregion_common::Error;
use pregion_dc_config::Topology;
use pregion_graph::{Graph, Placement, Shard};

use crate::catalog::{Algorithm, Catalog};
use crate::compiled::Program;
use crate::job::Job;
use crate::pipeline::Pipeline;
use crate::privacy::{AuditHooks, NoiseKey};
use crate::region::{ComputeError, PrivateEdges, RegionCompute, RegionContext};
use crate::scores::Scores;

/// What a region needs for a job, besides the job itself.
#[doc(hidden)]
pub struct RegionInputs {
    pub shard: Shard,
    /// How many vertices all regions have together.
    pub total_vertices: u64,
    /// Whether any region's shard mixes directed and undirected edges.
    pub mixed_direction: bool,
    /// Only the owner in a [`Handover`](crate::Handover) has any.
    pub private_edges: Option<PrivateEdges>,
    pub noise: NoiseKey,
    pub hooks: Option<Arc<AuditHooks>>,
}

/// Lays out the region's edges and plans its links. `program` and `pipeline` are from
/// [`Job::admit`].
pub fn start_region(
    job: &Job,
    program: Program,
    pipeline: Pipeline,
    inputs: RegionInputs,
) -> Box<dyn RegionCompute> {
    let mut shard = inputs.shard;
    let mut vertices = inputs.total_vertices;
    if pipeline.is_isolated() {
        shard.borders.clear();
        vertices = shard.ids.len() as u64;
    }
    if inputs.mixed_direction && !program.input().is_undirected() {
        // An undirected shard lists each edge both ways, so it serves as a mixed one.
        shard.undirected = false;
        shard.mixed_direction = true;
    }
    let context = RegionContext {
        regions: job.regions.clone(),
        region: shard.region,
        seed: job.seed,
        epsilon: job.epsilon,
        program: program.info,
        pipeline,
        vertices,
        private_edges: inputs.private_edges,
        noise: inputs.noise,
        hooks: inputs.hooks,
    };
    (program.start)(shard, Arc::new(context))
}

/// Runs `algorithm` exactly on a whole graph, for algorithms that use another as a step.
pub fn run_in_one_region<A: Algorithm>(algorithm: &A, graph: Graph) -> Result<Scores, Error> {
    let topology = Topology::load("single")?;
    let regions = topology.regions();
    let job = Job::new(algorithm, regions, Pipeline::source("exact")?)?;
    let (program, pipeline) = job.admit(&Catalog::default().with_algorithm::<A>())?;
    let info = program.info().clone();

    let placement = Placement::by_share(graph.ids(), regions, 0);
    let shard = graph.into_shards(&placement, regions).swap_remove(0);
    let inputs = RegionInputs {
        total_vertices: shard.ids.len() as u64,
        mixed_direction: shard.mixed_direction,
        private_edges: None,
        noise: NoiseKey::new(None, shard.region)?,
        hooks: None,
        shard,
    };
    let mut compute = start_region(&job, program, pipeline, inputs);
    let rows = run_without_peers(&mut *compute, info.schedule.supersteps())
        .map_err(|error| Error::System(error.to_string()))?;
    Scores::from_raw_rows(info.columns, rows)
}

fn run_without_peers(
    compute: &mut dyn RegionCompute,
    supersteps: u32,
) -> Result<Vec<f64>, ComputeError> {
    for superstep in 0..supersteps {
        compute.send(superstep)?;
        compute.gather_local();
        if compute.apply()?.is_some() {
            break;
        }
    }
    let (_, rows) = compute.output()?;
    Ok(rows)
}
