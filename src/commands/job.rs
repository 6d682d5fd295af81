//! The flags of a job that are the same on one machine and on a cluster.

use pregion_dc_config::Regions;
use pregion_engine::{Algorithm, Cadence, Epsilon, Job, JobId, Pipeline, Supervision};
use serde::Serialize;

use crate::failure::Failure;

#[derive(Clone, clap::Args, Serialize)]
pub(crate) struct JobOptions {
    /// How often regions save their state: a number of supersteps, of seconds as in 60s, or never
    #[arg(long, value_name = "N|Ns|never", default_value = "60s")]
    #[serde(skip)]
    pub checkpoint_every: Cadence,
    /// What crosses between regions: private, private-full, exact, pregel, pgpregel, pregel-dp,
    /// monarch, monarch-dp, pals, or a TOML file [default: private if messages add up, else exact]
    #[arg(long, value_name = "NAME|FILE", help_heading = "Privacy")]
    pub pipeline: Option<String>,
    /// The privacy budget; smaller is more private
    #[arg(long, value_name = "E", default_value_t = Epsilon::ONE, help_heading = "Privacy")]
    pub epsilon: Epsilon,
    /// Seeds placement, sampling and first factors; never the noise
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "Privacy")]
    pub seed: u64,
    /// Repeatable noise, for experiments; the report then claims no guarantee
    #[arg(long, value_name = "N", help_heading = "Privacy")]
    pub noise_seed: Option<u64>,
}

pub(crate) fn default_pipeline(algorithm: &impl Algorithm) -> Result<&'static str, Failure> {
    let adds_up = algorithm.clone().program().map_err(Failure::BadInput)?.adds_up();
    Ok(if adds_up { "private" } else { "exact" })
}

impl JobOptions {
    pub fn job(
        &self,
        algorithm: &impl Algorithm,
        default_pipeline: &str,
        regions: &Regions,
    ) -> Result<Job, Failure> {
        let pipeline = Pipeline::source(self.pipeline.as_deref().unwrap_or(default_pipeline))?;
        let mut job = Job::new(algorithm, regions, pipeline)?;
        (job.epsilon, job.seed, job.noise_seed) = (self.epsilon, self.seed, self.noise_seed);
        Ok(job)
    }

    /// For a new job.
    pub fn supervision(&self) -> Result<Supervision, Failure> {
        let mut supervision = Supervision::default();
        (supervision.id, supervision.master) = (JobId::random()?, JobId::random()?);
        supervision.checkpoints = self.checkpoint_every;
        Ok(supervision)
    }

    pub fn check_for_peeling(&self) -> Result<(), Failure> {
        match self.pipeline.as_deref() {
            None | Some("exact" | "pregel") => Ok(()),
            Some(_) => Err(Failure::BadInput(
                "peeling needs exact weights, so its pipeline is exact or pregel; private edges are \
                 kept from lower regions by --private and --owner instead"
                    .to_owned(),
            )),
        }
    }
}
