//! Runs a program on one region's shard, a superstep at a time, behind [`RegionCompute`].

mod context;
mod handover;
mod interface;
mod lanes;
mod layout;
mod link;
mod single_lane;
mod totals;

use std::sync::Arc;

use pregion_graph::Shard;

pub use self::context::PrivateEdges;
pub(crate) use self::context::RegionContext;
pub(crate) use self::handover::{HandoverCompute, Solve};
pub use self::interface::{ComputeError, RegionCompute};
use crate::program::{Combiner, VertexProgram};

pub(crate) fn start<P: VertexProgram>(
    program: Arc<P>,
    shard: Shard,
    context: Arc<RegionContext>,
) -> Box<dyn RegionCompute> {
    let floor = context.regions.levels()[0];
    let has_export_lanes = context.pipeline.has_lanes() && context.level() > floor;
    // Lanes are refused for other combiners, so they need not be compiled for them.
    if const { matches!(P::COMBINER, Combiner::Sum) } && has_export_lanes {
        Box::new(lanes::MultiLane::new(program, shard, context))
    } else {
        Box::new(single_lane::SingleLane::new(program, shard, context))
    }
}
