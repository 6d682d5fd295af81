use pregion_dc_config::{Region, RegionId};

use super::Batch;
use crate::Epsilon;
use crate::compute::Setting;
use crate::program::Profile;

/// One step of a pipeline: it changes each batch before the batch leaves its region.
///
/// A stage must be a pure function of its settings and its arguments.
pub trait Stage: Send + Sync + 'static {
    /// Changes `batch`. An error fails the job; a private one runs to its end first.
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

    /// Whether it may have the receiver keep a batch, as only a built-in stage can.
    #[doc(hidden)]
    fn holds(&self) -> bool {
        false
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
    /// What the nominal sensitivity and range must be multiplied by to fit the batch.
    pub(crate) gain: f64,
    /// In how many supersteps a batch gets this far.
    pub(crate) supersteps: u32,
    /// The scale of the noise added so far.
    pub(crate) noise_scale: Option<f64>,
}

impl<'a> Hop<'a> {
    pub(crate) fn new(setting: &'a Setting, to: RegionId, superstep: u32, batch: &Batch) -> Self {
        let is_relative =
            setting.profile.nominal.as_ref().is_some_and(|nominal| nominal.is_relative);
        let gain = match is_relative && setting.pipeline.perturbations() > 0 {
            true => {
                batch.values().iter().map(|value| value.abs()).fold(f64::MIN_POSITIVE, f64::max)
            }
            false => 1.0,
        };
        let supersteps = setting.profile.schedule.supersteps();
        Self {
            setting,
            to,
            superstep,
            stage: 0,
            sampling_rate: 1.0,
            gain,
            supersteps,
            noise_scale: None,
        }
    }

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
