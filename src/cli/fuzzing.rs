//! The command line's own decoders, for the fuzz targets. Each says whether it took its input.

use std::path::Path;

use clap::{Args, Command};
use pregion_dc_config::Topology;
use pregion_engine::{Job, JobId, Outcome};

use super::algorithms::parsed;
use super::app::App;
use super::queries::{self, Queries};
use crate::cluster::Resumption;
use crate::report::{
    FileOptions, FinishedRun, Location, Quality, RunInfo, RunReport, ScoreTable, Times, VertexList,
};
use crate::sweep::{Grid, Journal, SweepFile};

/// Resumes `job`, or records it in `folder` as begun.
pub fn read_unfinished_job(folder: &Path, job: &Job) -> bool {
    Resumption::claim(folder, job).is_ok()
}

/// Opens the journal of the sweep whose results are in `folder`.
pub fn read_sweep_journal(folder: &Path) -> bool {
    Journal::open(folder).is_ok()
}

/// Reads a sweep file and makes its jobs, without running them.
pub fn read_sweep(app: &App, path: &str) -> bool {
    SweepFile::load(path, None)
        .is_ok_and(|sweep| Grid::new(&sweep, &app.algorithms.registry).is_ok())
}

/// Reads a file of queries, and splits each as a query for the nearest keyword.
pub fn read_queries(path: &str) -> bool {
    let flags = Queries::augment_args(Command::new("queries").no_binary_name(true));
    let queries: Queries = parsed(&flags.get_matches_from(["--queries", path]));
    let count_refused = |lines: Vec<String>| {
        lines.iter().filter(|line| queries::nearest_keyword(line).is_err()).count()
    };
    queries.read().is_ok_and(|lines| count_refused(lines) == 0)
}

/// Makes, in memory, all that a cluster's master prints and saves of what its workers reported.
pub fn write_reports(app: &App, topology: &Topology, job: &Job, outcome: Outcome) -> bool {
    let (program, pipeline) = job.admit(&app.algorithms.registry.catalog).expect("the job has run");
    let scores = ScoreTable::collected(&outcome, program.input().has_sides(), &job.regions);
    let finished = FinishedRun {
        info: RunInfo {
            graph_name: String::new(),
            topology: topology.clone(),
            location: Location::Cluster(JobId::default()),
            vertex_list: VertexList::Given,
            owner: None,
            files: FileOptions::default(),
            saved_in: Vec::new(),
            inputs: Vec::new(),
        },
        job: job.clone(),
        program: &program,
        pipeline: &pipeline,
        guarantee: job.guarantee(&pipeline),
        settings: serde_json::json!({}),
        edges: None,
        notes: Vec::new(),
        outcome,
        scores: scores.unwrap_or_else(|_| ScoreTable::not_collected(&job.regions)),
        quality: Quality::Unmeasured,
        dense_subgraph: None,
        recommendations: None,
        times: Times::default(),
    };
    let Ok(report) = RunReport::new(finished) else { return false };
    report.summary();
    report.to_html();
    report.to_json();
    report.scores.is_collected() && report.scores.write_csv(&mut Vec::new(), false).is_ok()
}
