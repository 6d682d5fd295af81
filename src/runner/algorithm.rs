//! A run of one vertex program on this machine, scored against the exact result or on test ratings.

use pregion_algorithms::RatingRange;
use pregion_engine::{Error, Job, Scores, exact_scores};

use super::local_run::LocalRun;
use crate::accuracy::Accuracy;
use crate::input::{GraphSource, check_named_vertices};
use crate::progress::Progress;
use crate::ratings::{TestSet, check_feedback};
use crate::report::{FinishedRun, Quality, RecommendationRequest, RunReport, ScoreTable};

/// `rating_range` is what ALS's settings clamp its predictions to.
pub(super) fn run(
    run: &LocalRun,
    source: GraphSource,
    job: Job,
    rating_range: Option<RatingRange>,
) -> Result<RunReport, Error> {
    let catalog = &run.settings.catalog;
    let monitor = &run.settings.monitor;
    // Whatever can be refused is refused before the graph is read.
    let (program, pipeline) = job.admit(catalog)?;
    let input = program.input();

    let graph_name = source.name(input.is_feedback());
    monitor.report(Progress::Loading(graph_name.clone()));
    let mut graph = source.into_graph(input, |file| {
        let mut options = file.read_options(input)?;
        // A proof needs that one edge cannot change how the others are read.
        options.row_by_row = pipeline.has_lanes() || pipeline.is_isolated();
        file.read(&options)
    })?;
    let placement = run.place(&mut graph)?;
    let mut notes = [graph.notes(), placement.notes()].concat();
    let mut settings = run.recorded_settings(&job);
    if let Some(sources) = &run.settings.sources {
        sources.check(graph.ids(), &graph_name)?;
        notes.extend(sources.notes());
        sources.record(&mut settings);
    }
    check_named_vertices(&program, &graph, &graph_name)?;

    let mut tests = None;
    let mut recommendations = None;
    if let Some(options) = &run.local.ratings {
        check_feedback(&graph, input)?;
        let test_set = TestSet::new(options, &mut graph, input, run.graph_file.as_ref(), job.seed)?;
        recommendations = options.recommend.map(|count| RecommendationRequest {
            items_per_user: count.get(),
            rated: test_set.rated_items(&graph),
            range: rating_range.unwrap_or(test_set.default_range),
        });
        tests = Some(test_set);
    }

    let ids = graph.ids().clone();
    let edges = graph.edge_count();
    let compares = !run.local.skips_comparison && !pipeline.is_lossless();
    let graph_to_compare = compares.then(|| graph.clone());

    let (outcome, times) = run.compute(&job, &run.topology, graph, input, &placement)?;
    let scores = outcome.scores(&placement)?;
    let mut exact = None;
    if let Some(graph) = graph_to_compare {
        monitor.report(Progress::Comparing);
        let _span = tracing::info_span!("exact run").entered();
        exact = Some(exact_scores(&job, graph, catalog, || monitor.cancel.is_cancelled())?);
    }

    run.finish(FinishedRun {
        info: run.info(graph_name),
        settings,
        guarantee: job.guarantee(&pipeline),
        quality: quality(&scores, exact, tests, rating_range),
        scores: ScoreTable::new(ids, input.has_sides(), &job.regions, placement, scores),
        job,
        program: &program,
        pipeline: &pipeline,
        edges: Some(edges),
        notes,
        outcome,
        dense_subgraph: None,
        recommendations,
        times,
    })
}

fn quality(
    scores: &Scores,
    exact: Option<Scores>,
    tests: Option<TestSet>,
    rating_range: Option<RatingRange>,
) -> Quality {
    match (tests, exact) {
        (Some(tests), exact) if tests.scores_rankings() => Quality::Ranked {
            accuracy: tests.ranking_accuracy(scores),
            exact_accuracy: exact.and_then(|exact| tests.ranking_accuracy(&exact)),
            test_users: tests.ranked_users(),
            test_rows: tests.rows(),
            cold_rows: tests.cold_rows,
        },
        (Some(tests), exact) => Quality::Tested {
            rmse: tests.rmse(scores, rating_range),
            exact_rmse: exact.and_then(|exact| tests.rmse(&exact, rating_range)),
            test_rows: tests.rows(),
            cold_rows: tests.cold_rows,
        },
        (None, Some(exact)) => {
            Quality::Compared(Accuracy::measure(&scores.column(0), &exact.column(0)))
        }
        (None, None) => Quality::Unmeasured,
    }
}
