//! What a runner has been told, and the job that follows from it.

use std::any::Any;
use std::num::NonZeroU16;
use std::path::PathBuf;
use std::time::Duration;

use pregion_algorithms::PageRank;
use pregion_dc_config::{Regions, TomlFile};
use pregion_engine::{
    Algorithm, Catalog, CheckpointInterval, Epsilon, Error, Job, JobId, Pipeline, Supervision,
};
use pregion_graph::Placement;
use serde::Serialize;

use crate::error::refused;
use crate::input::{GraphFile, PlacementOptions, Placer, RegionsSource, SourceFile, SourceList};
use crate::local::WorkerCommand;
use crate::progress::Monitor;
use crate::ratings::RatingOptions;
use crate::report::FileOptions;

/// Whether the links between worker processes on one machine imitate the topology's.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Wan {
    /// Each link has the topology's delay, loss and rate.
    #[default]
    #[value(help = None::<&str>)]
    Replay,
    /// Links are as fast as loopback.
    #[value(help = None::<&str>)]
    Off,
}

/// The settings that mean the same on this machine and on a cluster.
#[derive(Clone)]
pub(super) struct Settings {
    /// `None` for the algorithm's default.
    pub pipeline: Option<TomlFile>,
    /// Not checked until a job is made.
    pub epsilon: f64,
    pub seed: u64,
    pub noise_seed: Option<u64>,
    pub checkpoints: CheckpointInterval,
    pub catalog: Catalog,
    pub source_file: Option<SourceFile>,
    /// That file, once it has been read.
    pub sources: Option<SourceList>,
    pub out: Option<PathBuf>,
    pub files: FileOptions,
    /// Files that saving must not remove.
    pub inputs: Vec<PathBuf>,
    pub monitor: Monitor,
}

/// The settings that only a run on this machine has.
#[derive(Clone, Default)]
pub(super) struct LocalSettings {
    /// `None` for `five-aws`.
    pub regions: Option<RegionsSource>,
    pub placing: PlacementOptions,
    /// One that the caller has made, in place of a file.
    pub placement: Option<Placement>,
    /// `None` to run all regions in this process.
    pub workers: Option<WorkerCommand>,
    pub wan: Wan,
    pub threads: Option<NonZeroU16>,
    pub capture: Option<PathBuf>,
    pub skips_comparison: bool,
    pub ratings: Option<RatingOptions>,
}

/// A job's part of the `settings` in `report.json`.
#[derive(Serialize)]
pub(super) struct JobRecord<'a> {
    pipeline: &'a str,
    epsilon: Epsilon,
    seed: u64,
    noise_seed: Option<u64>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            pipeline: None,
            epsilon: Epsilon::ONE.get(),
            seed: 0,
            noise_seed: None,
            checkpoints: CheckpointInterval::About(Duration::from_secs(60)),
            catalog: Catalog::default(),
            source_file: None,
            sources: None,
            out: None,
            files: FileOptions::default(),
            inputs: Vec::new(),
            monitor: Monitor::default(),
        }
    }
}

impl Settings {
    /// Makes sure that the workers in this process know `A`.
    pub fn add_algorithm<A: Algorithm>(&mut self) {
        self.catalog = std::mem::take(&mut self.catalog).with_algorithm::<A>();
    }

    /// Unless a pipeline has been chosen, it is `private` for a program that can have the
    /// guarantee, and `exact` for any other.
    pub fn use_default_pipeline_for(&mut self, algorithm: &impl Algorithm) -> Result<(), Error> {
        let program = algorithm.clone().program().map_err(refused)?;
        if self.pipeline.is_none() && program.adds_up() && program.info().unprotectable.is_none() {
            self.pipeline = Some(Pipeline::source("private")?);
        }
        Ok(())
    }

    /// Reads any source file into the settings of `algorithm`.
    pub fn read_sources(
        &mut self,
        algorithm: &mut dyn Any,
        graph: Option<&GraphFile>,
    ) -> Result<(), Error> {
        let Some(file) = &self.source_file else { return Ok(()) };
        let pagerank = algorithm.downcast_mut::<PageRank>();
        let pagerank = pagerank.ok_or_else(|| refused("only PageRank takes `source_file`"))?;
        let options = graph.map(|graph| graph.read_options(pagerank.input())).transpose()?;
        self.sources = file.personalise(pagerank, &options.unwrap_or_default().table)?;
        self.inputs.extend(file.path.clone());
        Ok(())
    }

    pub fn job(&self, algorithm: &impl Algorithm, regions: &Regions) -> Result<Job, Error> {
        let pipeline = self.pipeline.clone().map_or_else(|| Pipeline::source("exact"), Ok)?;
        let mut job = Job::new(algorithm, regions, pipeline)?;
        job.epsilon = Epsilon::try_from(self.epsilon).map_err(refused)?;
        job.seed = self.seed;
        job.noise_seed = self.noise_seed;
        Ok(job)
    }

    /// For a new job.
    pub fn supervision(&self) -> Result<Supervision, Error> {
        let mut supervision = Supervision::default();
        supervision.id = JobId::random()?;
        supervision.master = JobId::random()?;
        supervision.checkpoints = self.checkpoints;
        Ok(supervision)
    }
}

impl LocalSettings {
    /// What is to place the vertices of `graph`.
    pub fn take_placer(&mut self, graph: Option<&mut GraphFile>) -> Result<Placer, Error> {
        match (self.placement.take(), self.placing.first_given()) {
            (None, _) => self.placing.placer(graph),
            (Some(placement), None) => Ok(Placer::Given(placement)),
            (Some(_), Some(flag)) => Err(refused(format!("a placement in memory takes no {flag}"))),
        }
    }

    /// A cluster's kit and site files decide all of these, and to ignore one would mislead.
    pub fn refuse_on_cluster(&self) -> Result<(), Error> {
        let settings = [
            ("regions", self.regions.is_some()),
            ("placement", self.placement.is_some() || self.placing.first_given().is_some()),
            ("local_processes", self.workers.is_some()),
            ("threads", self.threads.is_some()),
            ("capture_to", self.capture.is_some()),
            ("ratings", self.ratings.is_some()),
        ];
        match settings.into_iter().find(|&(_, is_given)| is_given) {
            Some((name, _)) => Err(refused(format!("a run on a cluster takes no `{name}`"))),
            None => Ok(()),
        }
    }
}

impl<'a> JobRecord<'a> {
    pub fn of(job: &'a Job) -> Self {
        Self {
            pipeline: &job.pipeline.name,
            epsilon: job.epsilon,
            seed: job.seed,
            noise_seed: job.noise_seed,
        }
    }
}
