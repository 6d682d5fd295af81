//! A region's share of a job, behind one interface that knows nothing of networks or time.

mod handover;
mod link;
mod plain;
mod private;
mod routes;
mod totals;

use std::sync::Arc;

use pregion_dc_config::RegionId;
use pregion_graph::{Ids, Shard};

pub(crate) use self::handover::{Gatherer, PrivateEdges, Solve};
use self::totals::Parts;
use crate::audit::Lab;
use crate::codec::Malformed;
use crate::privacy::NoiseKey;
use crate::program::Profile;
use crate::{Combiner, Direction, Ending, Job, Pipeline, Release, Step, VertexProgram};

/// The steps of a superstep, in the order in which a worker calls them. Peers are numbered as the
/// shard's borders are.
pub(crate) trait Compute: Send {
    /// A hash of the plans shared with `peer`, which must equal the peer's.
    fn plan_digest(&self, peer: usize) -> [u8; 32];

    /// Has the vertices send.
    fn begin(&mut self, superstep: u32) -> Result<(), String>;

    /// Appends what goes to `peer`.
    fn write_frame(&mut self, peer: usize, frame: &mut Vec<u8>) -> Result<(), String>;

    /// Does what needs no peer, while the frames travel.
    fn work_locally(&mut self);

    /// Takes in what came from `peer`. Peers come in order, which fixes how floats are added.
    fn read_frame(&mut self, peer: usize, frame: &[u8]) -> Result<(), Malformed>;

    /// Updates the vertices, unless the job ends here. Every region decides alike.
    fn apply(&mut self) -> Result<Option<Ending>, String>;

    /// The largest scale at which `perturb` added noise for `peer`.
    fn noise_scale(&self, peer: usize) -> Option<f64>;

    /// The noisy releases that this region has taken part in.
    fn releases(&self) -> &[Release];

    /// Between supersteps, appends all that the next one needs. It must stay in the region.
    fn save(&self, out: &mut Vec<u8>);

    /// Before any superstep, takes up what was saved.
    fn restore(&mut self, saved: &[u8]) -> Result<(), Malformed>;

    /// The vertices of the result, and a row for each.
    fn output(&mut self) -> Result<(&Ids, Vec<f64>), String>;

    /// The part of the output's `rows` that may be collected, with its ids, if that is not all.
    fn without_private_vertices(&self, _rows: &[f64]) -> Option<(Ids, Vec<f64>)> {
        None
    }
}

/// What stays the same for one region throughout a job.
pub(crate) struct Setting {
    pub job: Job,
    pub profile: Profile,
    pub pipeline: Pipeline,
    pub region: RegionId,
    /// How many vertices take part, in all regions.
    pub vertices: u64,
    /// In the region that a job hands all shards to, the edges that it joins them with.
    pub private_edges: Option<PrivateEdges>,
    pub noise: NoiseKey,
    pub lab: Option<Arc<Lab>>,
}

impl Setting {
    /// The region that all shards are handed to, in a job that does so.
    pub fn owner(&self) -> Option<RegionId> {
        self.job.regions.find(&self.profile.handover.as_ref()?.owner).ok()
    }

    /// This superstep, and the next if the schedule has one.
    fn steps(&self, superstep: u32) -> (Step, Option<Step>) {
        let next =
            superstep.checked_add(1).filter(|&next| next < self.profile.schedule.supersteps());
        (self.step(superstep).0, next.map(|next| self.step(next).0))
    }

    fn step(&self, superstep: u32) -> (Step, Direction) {
        let phases = &self.profile.schedule.phases;
        let (iteration, phase) =
            (superstep / phases.len() as u32, superstep as usize % phases.len());
        (Step { iteration, phase, vertices: self.vertices as f64 }, phases[phase])
    }
}

pub(crate) fn start<P: VertexProgram>(
    program: Arc<P>,
    shard: Shard,
    setting: Arc<Setting>,
) -> Box<dyn Compute> {
    let regions = &setting.job.regions;
    let has_export_lanes =
        setting.pipeline.has_lanes() && regions[setting.region].level > regions.levels()[0];
    // Lanes are refused for other combiners, so they need not be compiled for them.
    if const { matches!(P::COMBINER, Combiner::Sum) } && has_export_lanes {
        Box::new(private::Private::new(program, shard, setting))
    } else {
        Box::new(plain::Plain::new(program, shard, setting))
    }
}
