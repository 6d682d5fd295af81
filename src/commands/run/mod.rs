//! `pregion run`: from a graph file to scores, on a cluster on this machine.

mod input;
mod options;

use std::time::Instant;

use pregion_dc_config::Topology;
use pregion_engine::{Algorithm, Catalog, Job, Pipeline, Scores, Simulation};
use pregion_graph::{Graph, Placement};

pub(crate) use self::options::{Options, Wan};
use super::progress::Progress;
use crate::Accuracy;
use crate::cleanup::{self, Scratch};
use crate::failure::Failure;
use crate::local::Cluster;
use crate::output::{Finished, Times, files, report, scores, summary, text};

pub(crate) fn run(
    algorithm: &impl Algorithm,
    options: &Options,
    catalog: &Catalog,
    verbosity: u8,
) -> Result<(), Failure> {
    let start = Instant::now();
    cleanup::on_signals();
    let topology = Topology::load(&options.regions)?;
    let mut job = Job::new(algorithm, topology.regions(), Pipeline::source(&options.pipeline)?)?;
    (job.epsilon, job.seed, job.noise_seed) = (options.epsilon, options.seed, options.noise_seed);
    let threads =
        rayon::ThreadPoolBuilder::new().num_threads(options.threads.map_or(0, |n| n.get().into()));
    let threads = threads.build().map_err(Failure::cannot("start threads"))?;
    threads.install(|| run_job(job, &topology, options, catalog, verbosity, start))
}

fn run_job(
    mut job: Job,
    topology: &Topology,
    options: &Options,
    catalog: &Catalog,
    verbosity: u8,
    start: Instant,
) -> Result<(), Failure> {
    // Whatever can be refused is refused before the graph is read.
    let (program, pipeline) = job.admit(catalog)?;
    let out = options.out.as_deref().map(files::stage).transpose()?;
    let capture = options.capture.as_deref().map(files::stage).transpose()?;

    let progress = Progress::new(verbosity > 0);
    progress.stage(format!("Loading {}", options.input.name()));
    let graph = options.input.load()?;
    let placement = options.place(&graph, &job.regions)?;
    let (ids, edges) = (graph.ids().clone(), graph.edge_count());
    let notes = [graph.notes(), placement.notes()].concat();
    job.vertices = ids.len() as u64;
    let kept_to_compare = (!options.no_compare && !pipeline.is_lossless()).then(|| graph.clone());
    let shards =
        tracing::info_span!("cut shards").in_scope(|| graph.into_shards(&placement, &job.regions));
    let load = start.elapsed();

    let names: Vec<_> = job.regions.iter().map(|region| region.name.as_str()).collect();
    progress.stage(format!("Starting workers: {}", names.join(", ")));
    let cluster = Cluster {
        topology,
        replay: options.wan == Wan::Replay,
        threads: rayon::current_num_threads(),
        verbosity,
        capture: capture.as_ref().map(Scratch::path),
        unfinished: out.iter().chain(&capture).map(Scratch::path).collect(),
    };
    let mut started = None;
    let outcome = cluster.run(&job, catalog, shards, |done| {
        if started.is_none() {
            started = Some(start.elapsed());
            progress.count("Running supersteps", program.schedule().supersteps().into());
        }
        progress.advance_to(done.into());
    })?;
    let scores = outcome.scores(&placement);

    let mut accuracy = None;
    if let Some(graph) = kept_to_compare {
        progress.stage("Comparing with the exact result".to_owned());
        accuracy = Some(Accuracy::measure(
            &scores.column(0),
            &exact_scores(&job, graph, catalog)?.column(0),
        ));
    }
    if let Some(out) = &out {
        let _span = tracing::info_span!("write scores").entered();
        files::write(out, "scores.csv", |file| {
            scores::write(file, &ids, &placement, &job.regions, &scores, options.raw_ids)
        })?;
    }
    let times = Times { load, setup: started.unwrap_or(load) - load, total: start.elapsed() };
    let guarantee = job.guarantee(&pipeline);
    let run = Finished {
        options,
        topology,
        job,
        schedule: program.schedule(),
        ids,
        edges,
        notes,
        placement,
        outcome,
        scores,
        guarantee,
        has_lanes: pipeline.has_lanes(),
        accuracy,
        times,
    };
    if let Some(out) = &out {
        files::write(out, "report.json", |file| report::write(file, &run))?;
    }
    out.into_iter().chain(capture).try_for_each(files::publish)?;
    drop(progress);
    text::print(&summary::of(&run))
}

/// The same program on the whole graph in one region.
fn exact_scores(job: &Job, graph: Graph, catalog: &Catalog) -> Result<Scores, Failure> {
    let _span = tracing::info_span!("exact run").entered();
    let mut job = job.clone();
    job.regions = Topology::load("single")?.regions().clone();
    job.pipeline = Pipeline::source("exact")?;
    let placement = Placement::by_share(graph.ids(), &job.regions, 0);
    let shards = graph.into_shards(&placement, &job.regions);
    Ok(Simulation::new(&job, shards, catalog)?.run()?.scores(&placement))
}
