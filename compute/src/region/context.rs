use std::sync::Arc;

use pregion_dc_config::{Level, RegionId, Regions};
use pregion_graph::Graph;

use crate::direction::Direction;
use crate::pipeline::{LinkInfo, Pipeline};
use crate::privacy::{AuditHooks, Epsilon, NoiseKey};
use crate::program::{ProgramInfo, Step};

/// What stays the same for one region throughout a job.
pub(crate) struct RegionContext {
    pub regions: Regions,
    pub region: RegionId,
    pub seed: u64,
    pub epsilon: Epsilon,
    pub program: ProgramInfo,
    pub pipeline: Pipeline,
    /// How many vertices take part, in all regions.
    pub vertices: u64,
    pub private_edges: Option<PrivateEdges>,
    pub noise: NoiseKey,
    pub hooks: Option<Arc<AuditHooks>>,
}

/// Edges that only the owner in a [`Handover`](crate::Handover) knows.
#[doc(hidden)]
pub struct PrivateEdges {
    pub graph: Graph,
    /// Whether vertices that only these edges have may be collected.
    pub shares_ids: bool,
}

impl RegionContext {
    pub fn level(&self) -> Level {
        self.regions[self.region].level
    }

    pub fn step(&self, superstep: u32) -> Step {
        let phases = self.program.schedule.phases.len() as u32;
        Step {
            iteration: superstep / phases,
            phase: (superstep % phases) as usize,
            vertices: self.vertices as f64,
        }
    }

    /// The step after `superstep`, if the schedule has one.
    pub fn next_step(&self, superstep: u32) -> Option<Step> {
        let next = superstep.checked_add(1)?;
        (next < self.program.schedule.supersteps()).then(|| self.step(next))
    }

    pub fn direction(&self, superstep: u32) -> Direction {
        self.program.schedule.phases[self.step(superstep).phase]
    }

    /// What stages may know of the link from this region.
    pub fn link_to(&self, to: RegionId) -> LinkInfo<'_> {
        LinkInfo {
            regions: &self.regions,
            from: self.region,
            to,
            seed: self.seed,
            epsilon: self.epsilon,
            noise: &self.noise,
            program: &self.program,
            perturb_stages: self.pipeline.perturb_stages(),
        }
    }
}
