//! Starts one region's share of a job.

use std::sync::Arc;

use pregion_graph::Shard;

use crate::compiled::Program;
use crate::job::Job;
use crate::pipeline::Pipeline;
use crate::privacy::{AuditHooks, NoiseKey};
use crate::region::{PrivateEdges, RegionCompute, RegionContext};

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
