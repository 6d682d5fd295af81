//! `pregion run`: from a graph file to scores, on a cluster on this machine.

mod input;
mod options;
mod ratings;

use std::time::{Duration, Instant};

use pregion_dc_config::Topology;
use pregion_engine::{Algorithm, Catalog, Input, Job, Outcome, Pipeline, Scores, Simulation};
use pregion_graph::{Graph, Placement, Shard};
use pregion_tables::quoted;

pub(crate) use self::options::{Options, Wan};
pub(crate) use self::ratings::{Evaluation, RatingOptions};
use super::progress::Progress;
use crate::Accuracy;
use crate::cleanup::{self, Scratch};
use crate::failure::Failure;
use crate::local::Cluster;
use crate::output::{Finished, Quality, Times, files, report, scores, summary, text};

/// A run that has been asked for.
pub(crate) struct Run<'a> {
    options: Options,
    catalog: &'a Catalog,
    verbosity: u8,
    topology: Topology,
    job: Job,
    needs: Input,
    named_vertices: Vec<String>,
    start: Instant,
}

impl<'a> Run<'a> {
    pub fn new<A: Algorithm>(
        algorithm: &A,
        mut options: Options,
        catalog: &'a Catalog,
        verbosity: u8,
    ) -> Result<Self, Failure> {
        let start = Instant::now();
        cleanup::on_signals();
        let topology = Topology::load(&options.regions)?;
        let adds_up = algorithm.clone().program().map_err(Failure::BadInput)?.adds_up();
        let pipeline = options
            .pipeline
            .get_or_insert_with(|| if adds_up { "private" } else { "exact" }.to_owned());
        let mut job = Job::new(algorithm, topology.regions(), Pipeline::source(pipeline)?)?;
        (job.epsilon, job.seed, job.noise_seed) =
            (options.epsilon, options.seed, options.noise_seed);
        let named_vertices = algorithm.named_vertices().to_vec();
        Ok(Self {
            options,
            catalog,
            verbosity,
            topology,
            job,
            needs: algorithm.input(),
            named_vertices,
            start,
        })
    }

    pub fn execute(self) -> Result<(), Failure> {
        let threads = self.options.threads.map_or(0, |count| count.get().into());
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.map_err(Failure::cannot("start threads"))?.install(|| self.execute_in_pool())
    }

    fn execute_in_pool(mut self) -> Result<(), Failure> {
        // Whatever can be refused is refused before the graph is read.
        let (program, pipeline) = self.job.admit(self.catalog)?;
        let out = self.options.out.as_deref().map(files::stage).transpose()?;
        let capture = self.options.capture.as_deref().map(files::stage).transpose()?;

        let progress = Progress::new(self.verbosity > 0);
        let graph_name = self.options.input.name(self.needs);
        progress.stage(format!("Loading {graph_name}"));
        let (graph, evaluation) = self.load()?;
        self.job.vertices = graph.ids().len() as u64;
        let placement = self.options.place(&graph, &self.job.regions)?;
        let (ids, edges) = (graph.ids().clone(), graph.edge_count());
        let notes = [graph.notes(), placement.notes()].concat();
        let to_compare =
            (!self.options.no_compare && !pipeline.is_lossless()).then(|| graph.clone());
        let shards = tracing::info_span!("cut shards")
            .in_scope(|| graph.into_shards(&placement, &self.job.regions));
        let load = self.start.elapsed();

        let supersteps = program.schedule().supersteps();
        let (outcome, started) =
            self.compute(shards, supersteps, out.as_ref(), capture.as_ref(), &progress)?;
        let scores = outcome.scores(&placement)?;
        let compare = |graph| {
            progress.stage("Comparing with the exact result".to_owned());
            self.exact_scores(graph)
        };
        let quality = quality(&scores, to_compare.map(compare).transpose()?, evaluation.as_ref());
        let mut run = Finished {
            options: &self.options,
            topology: &self.topology,
            job: &self.job,
            program: &program,
            guarantee: self.job.guarantee(&pipeline),
            pipeline: &pipeline,
            graph_name,
            has_sides: self.needs == Input::Ratings,
            ids,
            edges,
            notes,
            placement,
            outcome,
            scores,
            quality,
            times: Times { load, setup: started - load, total: Duration::ZERO },
        };

        if let Some(out) = &out {
            let _span = tracing::info_span!("write scores").entered();
            files::write(out, "scores.csv", |file| scores::write(file, &run))?;
            if let Some(evaluation) = evaluation.filter(Evaluation::wants_recommendations) {
                files::write(out, "recommendations.csv", |file| {
                    evaluation.write_recommendations(
                        file,
                        &run.ids,
                        &run.scores,
                        self.options.raw_ids,
                    )
                })?;
            }
        }
        run.times.total = self.start.elapsed();
        if let Some(out) = &out {
            files::write(out, "report.json", |file| report::write(file, &run))?;
        }
        out.into_iter().chain(capture).try_for_each(files::publish)?;
        drop(progress);
        text::print(&summary::of(&run))
    }

    fn load(&self) -> Result<(Graph, Option<Evaluation>), Failure> {
        let Options { input, ratings, seed, .. } = &self.options;
        let mut graph = input.load(self.needs)?;
        if let Some(stranger) = self.named_vertices.iter().find(|id| graph.ids().find(id).is_none())
        {
            return Err(Failure::BadInput(format!(
                "{} has no vertex {}",
                input.name(self.needs),
                quoted(stranger)
            )));
        }
        let evaluation = ratings
            .as_ref()
            .map(|ratings| ratings.prepare(&mut graph, input, *seed))
            .transpose()?;
        Ok((graph, evaluation))
    }

    /// Returns the outcome, and when the first superstep began.
    fn compute(
        &self,
        shards: Vec<Shard>,
        supersteps: u32,
        out: Option<&Scratch>,
        capture: Option<&Scratch>,
        progress: &Progress,
    ) -> Result<(Outcome, Duration), Failure> {
        if self.options.in_process {
            progress.stage("Running supersteps".to_owned());
            let started = self.start.elapsed();
            let mut outcome = Simulation::new(&self.job, shards, self.catalog)?.run()?;
            outcome.compute_time = self.start.elapsed() - started;
            return Ok((outcome, started));
        }
        let names: Vec<_> = self.job.regions.iter().map(|region| region.name.as_str()).collect();
        progress.stage(format!("Starting workers: {}", names.join(", ")));
        let cluster = Cluster {
            topology: &self.topology,
            replay: self.options.wan == Wan::Replay,
            threads: rayon::current_num_threads(),
            verbosity: self.verbosity,
            capture: capture.map(Scratch::path),
            unfinished: out.into_iter().chain(capture).map(Scratch::path).collect(),
        };
        let mut started = None;
        let outcome = cluster.run(&self.job, self.catalog, shards, |done| {
            if started.is_none() {
                started = Some(self.start.elapsed());
                progress.count(
                    "Running supersteps",
                    (supersteps < u32::MAX).then_some(supersteps.into()),
                );
            }
            progress.advance_to(done.into());
        })?;
        Ok((outcome, started.unwrap_or_else(|| self.start.elapsed())))
    }

    /// The same program on the whole graph in one region.
    fn exact_scores(&self, graph: Graph) -> Result<Scores, Failure> {
        let _span = tracing::info_span!("exact run").entered();
        let mut job = self.job.clone();
        job.regions = Topology::load("single")?.regions().clone();
        job.pipeline = Pipeline::source("exact")?;
        let placement = Placement::by_share(graph.ids(), &job.regions, 0);
        let shards = graph.into_shards(&placement, &job.regions);
        Ok(Simulation::new(&job, shards, self.catalog)?.run()?.scores(&placement)?)
    }
}

fn quality(scores: &Scores, exact: Option<Scores>, evaluation: Option<&Evaluation>) -> Quality {
    match (evaluation, exact) {
        (Some(tests), exact) => Quality::Tested {
            rmse: tests.rmse(scores),
            exact_rmse: exact.and_then(|exact| tests.rmse(&exact)),
            rows: tests.test_rows(),
            cold_rows: tests.cold_rows,
        },
        (None, Some(exact)) => {
            Quality::Compared(Accuracy::measure(&scores.column(0), &exact.column(0)))
        }
        (None, None) => Quality::Unmeasured,
    }
}
