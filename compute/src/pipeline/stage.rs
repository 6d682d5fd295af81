use pregion_dc_config::{Region, RegionId, Regions};

use super::batch::Batch;
use crate::privacy::{Epsilon, NoiseKey};
use crate::program::{Combiner, ProgramInfo};

/// One step of a pipeline: it changes each batch before the batch leaves its region.
///
/// A stage must be a pure function of its settings and its arguments.
pub trait Stage: Send + Sync + 'static {
    /// Changes `batch`. An error fails the job; a private one runs to its end first.
    fn apply(&self, batch: &mut Batch, context: &mut StageContext) -> Result<(), String>;

    /// Refuses invalid settings, before the job starts.
    fn check(&self) -> Result<(), String> {
        Ok(())
    }

    /// Refuses a job that a built-in stage cannot serve.
    #[doc(hidden)]
    fn check_job(&self, _job: &JobFacts) -> Result<(), String> {
        Ok(())
    }

    /// Whether it may have the receiver keep a batch, as only a built-in stage can.
    #[doc(hidden)]
    fn holds(&self) -> bool {
        false
    }
}

/// What built-in stages may ask of a job before it starts.
pub struct JobFacts<'a> {
    pub(super) program: &'a ProgramInfo,
    pub(super) epsilon: Epsilon,
    pub(super) has_lanes: bool,
}

impl<'a> JobFacts<'a> {
    pub(crate) fn new(program: &'a ProgramInfo, epsilon: Epsilon) -> Self {
        Self { program, epsilon, has_lanes: false }
    }

    /// For lossy stages. Losing or blurring a minimum is not a small error, as it is for a sum.
    pub(super) fn require_sum_combiner(&self) -> Result<(), String> {
        match self.program.combiner {
            Combiner::Sum => Ok(()),
            _ => Err("it needs a program whose messages add up".to_owned()),
        }
    }
}

/// What stays the same for one link throughout a job.
#[derive(Clone, Copy)]
pub(crate) struct LinkInfo<'a> {
    pub regions: &'a Regions,
    pub from: RegionId,
    pub to: RegionId,
    pub seed: u64,
    pub epsilon: Epsilon,
    pub noise: &'a NoiseKey,
    pub program: &'a ProgramInfo,
    /// How many `perturb` stages all links have together.
    pub perturb_stages: usize,
}

/// The link and superstep that a batch belongs to.
pub struct StageContext<'a> {
    pub(super) link: LinkInfo<'a>,
    pub(super) superstep: u32,
    /// The running stage's position in the pipeline.
    pub(super) stage: usize,
    /// The chance that a message has got this far.
    pub(super) sampling_rate: f64,
    /// What the nominal sensitivity and range must be multiplied by to fit the batch.
    pub(super) gain: f64,
    /// In how many of the job's supersteps a batch gets this far.
    pub(super) sending_supersteps: u32,
    /// The scale of the noise added so far.
    pub(super) noise_scale: Option<f64>,
}

impl<'a> StageContext<'a> {
    pub(super) fn new(link: LinkInfo<'a>, superstep: u32, batch: &Batch) -> Self {
        let is_relative = link.program.nominal.as_ref().is_some_and(|nominal| nominal.is_relative);
        let gain = if is_relative && link.perturb_stages > 0 {
            batch.values().iter().map(|value| value.abs()).fold(f64::MIN_POSITIVE, f64::max)
        } else {
            1.0
        };
        Self {
            link,
            superstep,
            stage: 0,
            sampling_rate: 1.0,
            gain,
            sending_supersteps: link.program.schedule.supersteps(),
            noise_scale: None,
        }
    }

    /// The sending region.
    pub fn from(&self) -> &Region {
        &self.link.regions[self.link.from]
    }

    /// The receiving region.
    pub fn to(&self) -> &Region {
        &self.link.regions[self.link.to]
    }

    /// The superstep, from 0.
    pub fn superstep(&self) -> u32 {
        self.superstep
    }

    /// A seed for this stage, link and superstep. It follows from the job's seed, so it is no secret.
    pub fn seed(&self) -> u64 {
        let mut hasher = blake3::Hasher::new_derive_key("pregion stage seed 1");
        hasher.update(&self.link.seed.to_le_bytes());
        hasher.update(bytemuck::cast_slice(&self.position()));
        let mut seed = [0; 8];
        hasher.finalize_xof().fill(&mut seed);
        u64::from_le_bytes(seed)
    }

    /// Tells this call of a stage from every other in the job.
    pub(super) fn position(&self) -> [u64; 4] {
        [self.link.from.0.into(), self.link.to.0.into(), self.superstep.into(), self.stage as u64]
    }
}
