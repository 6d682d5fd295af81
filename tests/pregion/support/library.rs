//! Jobs in one process.

use bytes::Bytes;
use pregion::{
    Algorithm, Catalog, Error, Graph, Job, Level, Outcome, Pipeline, Placement, Region, RegionId,
    Regions, Scores, Simulation, TomlFile, Topology,
};
use pregion_engine::Party;

/// Regions `r0`, `r1` and so on, with equal shares.
pub fn regions(levels: &[u8]) -> Regions {
    let region = |(at, &level)| Region::new(format!("r{at}"), Level(level), 1.0).unwrap();
    levels.iter().enumerate().map(region).collect::<Vec<_>>().try_into().unwrap()
}

pub fn five_aws() -> Regions {
    Topology::load("five-aws").unwrap().regions().clone()
}

#[derive(Clone)]
pub struct Trial {
    pub job: Job,
    pub catalog: Catalog,
    pub graph: Graph,
    pub placement: Placement,
}

impl Trial {
    /// `pipeline` is a preset's name, or TOML.
    pub fn new<A: Algorithm>(
        algorithm: &A,
        graph: &Graph,
        regions: &Regions,
        pipeline: &str,
    ) -> Self {
        let pipeline = match pipeline.contains('=') {
            true => TomlFile { name: "test.toml".to_owned(), text: pipeline.to_owned() },
            false => Pipeline::source(pipeline).unwrap(),
        };
        Self {
            job: Job::new(algorithm, regions, pipeline).unwrap(),
            catalog: Catalog::default().with_algorithm::<A>(),
            graph: graph.clone(),
            placement: Placement::by_share(graph.ids(), regions, 0),
        }
        .seeded(0)
    }

    /// Seeds the placement, the sampling and the noise.
    pub fn seeded(mut self, seed: u64) -> Self {
        (self.job.seed, self.job.noise_seed) = (seed, Some(seed));
        Self { placement: Placement::by_share(self.graph.ids(), &self.job.regions, seed), ..self }
    }

    pub fn placed(self, regions: impl IntoIterator<Item = u8>) -> Self {
        Self { placement: regions.into_iter().map(RegionId).collect::<Vec<_>>().into(), ..self }
    }

    pub fn simulation<'a>(&self) -> Result<Simulation<'a>, Error> {
        Simulation::new(
            &self.job,
            self.graph.clone().into_shards(&self.placement, &self.job.regions),
            &self.catalog,
        )
    }

    pub fn tapped(&self, tap: impl FnMut(Party, Party, &mut Bytes)) -> Result<Outcome, Error> {
        self.simulation()?.with_tap(tap).run()
    }

    pub fn outcome(&self) -> Outcome {
        self.simulation().unwrap().run().unwrap()
    }

    pub fn scores(&self) -> Scores {
        self.outcome().scores(&self.placement).unwrap()
    }

    pub fn column(&self, column: usize) -> Vec<f64> {
        self.scores().column(column)
    }

    pub fn payload_bytes(&self) -> u64 {
        self.outcome().links.iter().map(|link| link.payload_bytes).sum()
    }
}
