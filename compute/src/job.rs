use pregion_common::Error;
use pregion_dc_config::{Regions, TomlFile};
use serde::{Deserialize, Serialize};

use crate::catalog::{Algorithm, Catalog};
use crate::compiled::Program;
use crate::pipeline::{self, JobFacts, Pipeline};
use crate::privacy::{Epsilon, Guarantee};

/// What to compute, where, and through which pipeline. The master sends it to every worker, so
/// none of it may depend on an edge.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Job {
    /// The algorithm's name in the catalog.
    pub algorithm: String,
    /// Its settings, as JSON.
    pub settings: String,
    /// The regions that take part.
    pub regions: Regions,
    /// What happens to messages between them.
    pub pipeline: TomlFile,
    /// The privacy budget.
    pub epsilon: Epsilon,
    /// Seeds sampling; never the noise.
    pub seed: u64,
    /// Makes the noise repeatable, and so voids any guarantee.
    pub noise_seed: Option<u64>,
    /// The data set to run on, by the name that each region knows it under.
    pub data: String,
}

impl Job {
    /// A job on the data set `main`, with ε = 1 and seed 0.
    pub fn new<A: Algorithm>(
        algorithm: &A,
        regions: &Regions,
        pipeline: TomlFile,
    ) -> Result<Self, Error> {
        let settings =
            serde_json::to_string(algorithm).map_err(|error| Error::Refused(error.to_string()))?;
        Ok(Self {
            algorithm: A::NAME.to_owned(),
            settings,
            regions: regions.clone(),
            pipeline,
            epsilon: Epsilon::ONE,
            seed: 0,
            noise_seed: None,
            data: "main".to_owned(),
        })
    }

    /// Builds the job's program and pipeline, or says why it cannot run.
    pub fn admit(&self, catalog: &Catalog) -> Result<(Program, Pipeline), Error> {
        let program = catalog.program(&self.algorithm, &self.settings)?;
        let info = &program.info;
        if info.schedule.phases.is_empty() || info.columns.is_empty() {
            let cause = "a program needs at least one phase and one column";
            return Err(Error::Refused(cause.to_owned()));
        }
        let facts = JobFacts::new(info, self.epsilon);
        let pipeline = pipeline::parse(&self.pipeline, &self.regions, &catalog.stages, facts)?;
        if let Some(handover) = &info.handover {
            self.regions.find(&handover.owner).map_err(Error::Refused)?;
            if pipeline.is_isolated() || pipeline.perturb_stages() > 0 {
                let cause =
                    "shards are handed over as they are, so the pipeline cannot protect them";
                return Err(Error::Refused(format!("{cause}; use --pipeline exact")));
            }
        }
        Ok((program, pipeline))
    }

    /// What each region's ledger is debited when the job runs through `pipeline`.
    pub fn cost(&self, pipeline: &Pipeline) -> Epsilon {
        let adds_noise = pipeline.has_lanes() || pipeline.perturb_stages() > 0;
        if adds_noise { self.epsilon } else { Epsilon::ZERO }
    }

    /// What the job may claim when it runs through `pipeline`.
    pub fn guarantee(&self, pipeline: &Pipeline) -> Guarantee {
        let regions = &self.regions;
        if !regions.has_downward_links() {
            return Guarantee::None;
        }
        let mut downward_links =
            regions.pairs().filter(|&(from, to)| regions.is_downward(from, to));
        if pipeline.is_isolated() {
            Guarantee::Proved
        } else if self.noise_seed.is_some() {
            Guarantee::None
        } else if pipeline.has_lanes() {
            Guarantee::Proved
        } else if downward_links.all(|(from, to)| pipeline.link(from, to).perturb_stages > 0) {
            Guarantee::Nominal
        } else {
            Guarantee::None
        }
    }
}
