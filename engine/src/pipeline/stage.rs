use pregion_dc_config::{Region, RegionId};

use super::Batch;
use crate::Epsilon;
use crate::compute::Setting;
use crate::program::Profile;

/// One step of a pipeline: it changes each batch before the batch leaves its region.
///
/// A stage must be a pure function of its settings and its arguments.
pub trait Stage: Send + Sync + 'static {
    /// Changes `batch`. An error ends the job.
    fn apply(&self, batch: &mut Batch, hop: &mut Hop) -> Result<(), String>;

    /// Refuses settings that make no sense, before the job starts.
    fn check(&self) -> Result<(), String> {
        Ok(())
    }

    /// Refuses a job that a built-in stage cannot serve.
    #[doc(hidden)]
    fn check_job(&self, _job: &JobFacts) -> Result<(), String> {
        Ok(())
    }
}

/// What built-in stages may ask of a job before it starts.
pub struct JobFacts<'a> {
    pub(crate) program: &'a Profile,
    pub(crate) epsilon: Epsilon,
    pub(crate) has_lanes: bool,
}

/// The link and superstep that a batch belongs to.
pub struct Hop<'a> {
    pub(crate) setting: &'a Setting,
    pub(crate) to: RegionId,
    pub(crate) superstep: u32,
    /// The running stage's position in the pipeline.
    pub(crate) stage: usize,
    /// The chance that a message has got this far.
    pub(crate) sampling_rate: f64,
    /// What messages have been multiplied by.
    pub(crate) gain: f64,
    /// The scale of the noise added so far.
    pub(crate) noise_scale: Option<f64>,
}

impl Hop<'_> {
    /// The sending region.
    pub fn from(&self) -> &Region {
        &self.setting.job.regions[self.setting.region]
    }

    /// The receiving region.
    pub fn to(&self) -> &Region {
        &self.setting.job.regions[self.to]
    }

    /// The superstep, from 0.
    pub fn superstep(&self) -> u32 {
        self.superstep
    }

    /// A seed for this stage, link and superstep. It follows from the job's seed, so it is no secret.
    pub fn seed(&self) -> u64 {
        let mut hasher = blake3::Hasher::new_derive_key("pregion stage seed 1");
        hasher.update(&self.setting.job.seed.to_le_bytes());
        let mut seed = [0; 8];
        hasher.update(bytemuck::cast_slice(&self.position())).finalize_xof().fill(&mut seed);
        u64::from_le_bytes(seed)
    }

    pub(super) fn position(&self) -> [u64; 4] {
        [self.setting.region.0.into(), self.to.0.into(), self.superstep.into(), self.stage as u64]
    }
}
