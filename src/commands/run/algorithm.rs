//! A run of one vertex program, scored against the exact result or on test ratings.

use pregion_dc_config::Topology;
use pregion_engine::{Algorithm, Catalog, Input, Job, Pipeline, Program, Scores, Simulation};
use pregion_graph::{Graph, Placement};
use pregion_tables::quoted;

use super::ratings::Evaluation;
use super::{Options, Run};
use crate::Accuracy;
use crate::commands::job::default_pipeline;
use crate::failure::Failure;
use crate::output::{Finished, Quality, ScoreTable, files};

pub(crate) fn run<A: Algorithm>(
    algorithm: A,
    options: Options,
    catalog: &Catalog,
    verbosity: u8,
) -> Result<(), Failure> {
    Run::with(options, default_pipeline(&algorithm)?, (catalog, verbosity), move |run| {
        run.algorithm(run.job(&algorithm, &run.topology)?)
    })
}

impl Run<'_> {
    fn algorithm(&self, job: Job) -> Result<(), Failure> {
        // Whatever can be refused is refused before the graph is read.
        let (program, pipeline) = job.admit(self.catalog)?;
        let (Options { input, ratings, .. }, needs) = (&self.options, program.input());
        let graph_name = input.name(needs == Input::Ratings);
        self.progress.stage(format!("Loading {graph_name}"));
        let mut reading = input.read_options(needs)?;
        reading.row_by_row = pipeline.has_lanes() || pipeline.is_isolated();
        reading.as_listed = self.options.directed;
        let mut graph = input.load(&reading)?;
        check_named_vertices(&program, &graph, &graph_name)?;
        let evaluation = ratings
            .as_ref()
            .map(|ratings| ratings.prepare(&mut graph, input, job.seed))
            .transpose()?;
        let placement = self.place(&graph)?;
        let (ids, edges) = (graph.ids().clone(), graph.edge_count());
        let notes = [graph.notes(), placement.notes()].concat();
        let to_compare =
            (!self.options.no_compare && !pipeline.is_lossless()).then(|| graph.clone());

        let (outcome, times) = self.compute(&job, &self.topology, graph, &placement)?;
        let scores = outcome.scores(&placement)?;
        let compare = |graph| {
            self.progress.stage("Comparing with the exact result".to_owned());
            exact_scores(&job, graph, self.catalog)
        };
        let exact = to_compare.map(compare).transpose()?;
        if let Some((out, evaluation)) =
            self.out.as_ref().zip(evaluation.as_ref().filter(|e| e.wants_recommendations()))
        {
            files::write(out, "recommendations.csv", |file| {
                evaluation.write_recommendations(file, &ids, &scores, self.options.files.raw_ids)
            })?;
        }
        self.finish(Finished {
            venue: self.venue(),
            topology: &self.topology,
            program: &program,
            guarantee: job.guarantee(&pipeline),
            job,
            pipeline: &pipeline,
            graph_name,
            edges: Some(edges),
            notes,
            outcome,
            quality: quality(&scores, exact, evaluation.as_ref()),
            table: Some(ScoreTable { ids, has_sides: needs.has_sides(), placement, scores }),
            peeled: None,
            times,
        })
    }
}

pub(crate) fn check_named_vertices(
    program: &Program,
    graph: &Graph,
    name: &str,
) -> Result<(), Failure> {
    match program.named_vertices().iter().find(|id| graph.ids().find(id).is_none()) {
        Some(stranger) => {
            Err(Failure::BadInput(format!("{name} has no vertex {}", quoted(stranger))))
        }
        None => Ok(()),
    }
}

/// The same program on the whole graph in one region.
pub(crate) fn exact_scores(job: &Job, graph: Graph, catalog: &Catalog) -> Result<Scores, Failure> {
    let _span = tracing::info_span!("exact run").entered();
    let mut job = job.clone();
    job.regions = Topology::load("single")?.regions().clone();
    job.pipeline = Pipeline::source("exact")?;
    let placement = Placement::by_share(graph.ids(), &job.regions, 0);
    let shards = graph.into_shards(&placement, &job.regions);
    Ok(Simulation::new(&job, shards, catalog)?.run()?.scores(&placement)?)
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
