use pregion_dc_config::{Regions, TomlFile};
use serde::{Deserialize, Serialize};

use crate::{Algorithm, Catalog, Epsilon, Error, Guarantee, Pipeline, Program};

/// All that the master tells the workers. None of it depends on an edge.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Job {
    /// The algorithm's name in the catalog.
    pub algorithm: String,
    /// Its settings, as JSON.
    pub settings: String,
    /// Who takes part.
    pub regions: Regions,
    /// What happens between them.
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
        Ok(Self {
            algorithm: A::NAME.to_owned(),
            settings: serde_json::to_string(algorithm)
                .map_err(|error| Error::Refused(error.to_string()))?,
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
        if program.profile.schedule.phases.is_empty() || program.profile.columns.is_empty() {
            return Err(Error::Refused(
                "a program needs at least one phase and one column".to_owned(),
            ));
        }
        let pipeline = Pipeline::new(self, &program.profile, catalog)?;
        if let Some(handover) = &program.profile.handover {
            self.regions.find(&handover.owner).map_err(Error::Refused)?;
            if pipeline.is_isolated() || pipeline.perturbations() > 0 {
                let cause =
                    "shards are handed over as they are, so the pipeline cannot protect them";
                return Err(Error::Refused(format!("{cause}; use --pipeline exact")));
            }
        }
        Ok((program, pipeline))
    }

    /// What each region's ledger is debited when the job runs through `pipeline`.
    pub fn cost(&self, pipeline: &Pipeline) -> Epsilon {
        let adds_noise = pipeline.has_lanes() || pipeline.perturbations() > 0;
        if adds_noise { self.epsilon } else { Epsilon::ZERO }
    }

    /// What the job may claim when it runs through `pipeline`.
    pub fn guarantee(&self, pipeline: &Pipeline) -> Guarantee {
        let mut downward = self
            .regions
            .pairs()
            .filter(|&(from, to)| self.regions.is_downward(from, to))
            .peekable();
        let is_noisy = downward.peek().is_some()
            && downward.all(|(from, to)| pipeline.link(from, to).perturbations > 0);
        match self.noise_seed {
            _ if pipeline.is_isolated() && self.regions.has_downward_links() => Guarantee::Proved,
            None if pipeline.has_lanes() => Guarantee::Proved,
            None if is_noisy => Guarantee::Nominal,
            _ => Guarantee::None,
        }
    }
}
