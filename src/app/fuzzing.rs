//! The command line's own decoders, for the fuzz targets. Each says whether it took its input.

use std::path::Path;

use clap::{Args, Command};
use pregion_dc_config::Topology;
use pregion_engine::{Job, JobId, Outcome};

use super::App;
use crate::cluster::Resumption;
use crate::commands::queries::{self, Queries};
use crate::output::{Finished, Quality, ScoreTable, Times, Venue, html, report, scores, summary};
use crate::sweep::{Grid, Journal, Sweep};

/// Takes up `job`, or records it in `folder` as begun.
pub fn read_unfinished_job(folder: &Path, job: &Job) -> bool {
    Resumption::claim(folder, job).is_ok()
}

/// Opens the journal of the sweep whose results are in `folder`.
pub fn read_sweep_journal(folder: &Path) -> bool {
    Journal::open(folder).is_ok()
}

/// Reads a sweep file and makes its jobs, without running them.
pub fn read_sweep(app: &App, path: &str) -> bool {
    Sweep::load(path, None)
        .is_ok_and(|sweep| Grid::new(&sweep, &app.recipes(), &app.catalog).is_ok())
}

/// Reads a file of queries, and splits each as a query for the nearest keyword.
pub fn read_queries(path: &str) -> bool {
    let flags = Queries::augment_args(Command::new("queries").no_binary_name(true));
    let queries: Queries = super::parsed(&flags.get_matches_from(["--queries", path]));
    let count_refused = |lines: Vec<String>| {
        lines.iter().filter(|line| queries::nearest_keyword(line).is_err()).count()
    };
    queries.read().is_ok_and(|lines| count_refused(lines) == 0)
}

/// Makes, in memory, all that a cluster's master prints and saves of what its workers reported.
pub fn write_reports(app: &App, topology: &Topology, job: &Job, outcome: Outcome) -> bool {
    let (program, pipeline) = job.admit(&app.catalog).expect("the job has run");
    let table = outcome.collected_vertices(&job.regions).and_then(|(ids, placement)| {
        let has_sides = program.input().has_sides();
        Ok(ScoreTable { scores: outcome.scores(&placement)?, ids, has_sides, placement })
    });
    let finished = Finished {
        venue: Venue { cluster_job: Some(JobId::default()), ..Venue::default() },
        topology,
        job: job.clone(),
        program: &program,
        pipeline: &pipeline,
        graph_name: String::new(),
        edges: None,
        notes: Vec::new(),
        outcome,
        table: table.ok(),
        guarantee: job.guarantee(&pipeline),
        quality: Quality::Unmeasured,
        peeled: None,
        times: Times::default(),
    };
    summary::of(&finished);
    html::report(&finished);
    let mut out = Vec::new();
    let write_scores = |table| scores::write(&mut out, table, &job.regions, false).is_ok();
    finished.table.as_ref().is_some_and(write_scores) & report::write(&mut out, &finished).is_ok()
}
