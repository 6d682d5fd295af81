//! `pregion run`: from a graph file to scores, on a cluster on this machine.

pub(crate) mod algorithm;
mod options;
pub(crate) mod peel;
mod ratings;

use std::time::Instant;

use pregion_dc_config::Topology;
use pregion_engine::{Algorithm, Catalog, Job, Outcome, Simulation};
use pregion_graph::{Graph, Placement};

pub(crate) use self::algorithm::{check_named_vertices, exact_scores};
pub(crate) use self::options::{Options, Wan};
pub(crate) use self::ratings::{Evaluation, RatingOptions};
use super::progress::Progress;
use crate::cleanup::{self, Scratch};
use crate::failure::Failure;
use crate::local::Cluster;
use crate::output::frame::Frame;
use crate::output::{Finished, Times, Venue, files, summary, text};

/// What every run has, whatever it computes.
pub(crate) struct Run<'a> {
    options: Options,
    catalog: &'a Catalog,
    verbosity: u8,
    topology: Topology,
    out: Option<Scratch>,
    capture: Option<Scratch>,
    progress: Progress,
    start: Instant,
}

impl<'a> Run<'a> {
    /// Does `work` on as many threads as the options ask for. The pipeline is `default_pipeline`
    /// unless they name one.
    fn with(
        mut options: Options,
        default_pipeline: &str,
        (catalog, verbosity): (&'a Catalog, u8),
        work: impl FnOnce(&Self) -> Result<(), Failure> + Send,
    ) -> Result<(), Failure> {
        cleanup::on_signals();
        Frame::check_parquet(options.files.parquet)?;
        options.job.pipeline.get_or_insert_with(|| default_pipeline.to_owned());
        let threads = options.threads.map_or(0, |count| count.get().into());
        let run = Self {
            start: Instant::now(),
            topology: Topology::load(&options.regions)?,
            out: options.out.as_deref().map(files::stage).transpose()?,
            capture: options.capture.as_deref().map(files::stage).transpose()?,
            progress: Progress::new(verbosity > 0),
            options,
            catalog,
            verbosity,
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.map_err(Failure::cannot("start threads"))?.install(|| work(&run))
    }

    fn job(&self, algorithm: &impl Algorithm, topology: &Topology) -> Result<Job, Failure> {
        self.options.job.job(algorithm, "exact", topology.regions())
    }

    fn place(&self, graph: &Graph) -> Result<Placement, Failure> {
        let _span = tracing::info_span!("place vertices").entered();
        let (options, regions) = (&self.options, self.topology.regions());
        Ok(match &options.placement {
            Some(path) => Placement::read(path, options.input.encoding, graph.ids(), regions)?,
            None => Placement::by_share(graph.ids(), regions, options.job.seed),
        })
    }

    /// Cuts the graph into shards and runs the job on them.
    fn compute(
        &self,
        job: &Job,
        topology: &Topology,
        graph: Graph,
        placement: &Placement,
    ) -> Result<(Outcome, Times), Failure> {
        crate::memory::release();
        let shards = tracing::info_span!("cut shards")
            .in_scope(|| graph.into_shards(placement, &job.regions));
        let mut times = Times { load: self.start.elapsed(), ..Times::default() };
        if self.options.in_process {
            self.progress.stage("Running supersteps".to_owned());
            let mut outcome = Simulation::new(job, shards, self.catalog)?.run()?;
            outcome.compute_time = self.start.elapsed() - times.load;
            return Ok((outcome, times));
        }

        let names: Vec<_> = job.regions.iter().map(|region| region.name.as_str()).collect();
        self.progress.stage(format!("Starting workers: {}", names.join(", ")));
        let cluster = Cluster {
            topology,
            supervision: self.options.job.supervision()?,
            replay: self.options.wan == Wan::Replay,
            threads: rayon::current_num_threads(),
            verbosity: self.verbosity,
            capture: self.capture.as_ref().map(Scratch::path),
            unfinished: self.out.iter().chain(&self.capture).map(Scratch::path).collect(),
        };
        let (program, _) = job.admit(self.catalog)?;
        let outcome = cluster.run(job, self.catalog, shards, |done| {
            if times.setup.is_zero() {
                times.setup = self.start.elapsed() - times.load;
                self.progress.count_supersteps(&program);
            }
            self.progress.advance_to(done.into());
        })?;
        Ok((outcome, times))
    }

    fn venue(&self) -> Venue {
        let options = &self.options;
        Venue {
            settings: serde_json::json!(options),
            regions_name: options.regions.clone(),
            files: options.files,
            is_untimed: options.in_process,
            saved_in: options.out.iter().chain(&options.capture).cloned().collect(),
            is_replayed: options.wan == Wan::Replay && !options.in_process,
            derives_vertices: options.input.graph.is_some() && options.input.vertices.is_none(),
            ..Venue::default()
        }
    }

    /// Writes the results, and prints the summary.
    fn finish(&self, mut finished: Finished) -> Result<(), Failure> {
        finished.save(self.out.as_ref(), self.start)?;
        self.capture.iter().try_for_each(|out| files::publish_as(out, files::Outputs::Captures))?;
        self.progress.clear();
        text::print(&summary::of(&finished))
    }
}
