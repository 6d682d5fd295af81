//! A run as the master of a cluster.

use std::time::Instant;

use pregion_algorithms::peel::PeelShards;
use pregion_dc_config::RegionId;
use pregion_engine::{Algorithm, Error, Job};

use super::settings::{JobRecord, Settings};
use crate::cluster::{Cluster, Kit, OpenJob};
use crate::error::refused;
use crate::input::{SourceList, duplicates};
use crate::output::data_frame::check_parquet;
use crate::output::files;
use crate::progress::Progress;
use crate::report::{
    DenseSubgraph, FinishedRun, Location, Quality, RunInfo, RunReport, ScoreTable, Times,
    VertexList,
};

pub(super) fn run(
    cluster: &Cluster,
    settings: &Settings,
    algorithm: &impl Algorithm,
) -> Result<RunReport, Error> {
    let kit = Kit::of_master(&cluster.kit)?;
    let job = settings.job(algorithm, kit.topology.regions())?;
    run_job(cluster, &kit, settings, job, |_| {})
}

pub(super) fn peel(
    cluster: &Cluster,
    settings: &Settings,
    peel: &PeelShards,
) -> Result<RunReport, Error> {
    let kit = Kit::of_master(&cluster.kit)?;
    let regions = kit.topology.regions();
    let job = settings.job(peel, regions)?;
    let owner = peel.owner.as_deref().map(|name| regions.find(name));
    let owner = owner.transpose().map_err(refused)?;
    run_job(cluster, &kit, settings, job, |finished| find_dense_subgraph(finished, owner))
}

/// `adjust` may change what is reported. It cannot fail, since it sees results that depend on
/// protected edges, and a failure would keep the job from being closed.
fn run_job(
    cluster: &Cluster,
    kit: &Kit,
    settings: &Settings,
    mut job: Job,
    adjust: impl FnOnce(&mut FinishedRun),
) -> Result<RunReport, Error> {
    let start = Instant::now();
    let monitor = &settings.monitor;
    monitor.stop_if_cancelled()?;
    check_parquet(settings.files.parquet)?;
    job.data.clone_from(&cluster.data);
    let (program, pipeline) = job.admit(&settings.catalog)?;
    let identity = kit.identity()?;
    let staged = settings.out.as_deref().map(files::stage).transpose()?;

    let open_job =
        OpenJob::new(cluster, kit, identity, &job, &settings.catalog, settings.supervision()?)?;
    let id = open_job.id();
    let is_resumed = open_job.is_resumed();
    monitor.report(if is_resumed { Progress::ResumingJob(id) } else { Progress::OfferingJob(id) });
    let mut times = Times::default();
    let mut started = Some(Progress::supersteps_started(&program));
    let (open_job, outcome) = open_job.run(&monitor.cancel, |done| {
        if let Some(started) = started.take() {
            times.setup = start.elapsed();
            monitor.report(started);
        }
        monitor.report(Progress::SuperstepsDone(done));
    })?;

    let scores = if cluster.collect {
        match ScoreTable::collected(&outcome, program.input().has_sides(), &job.regions) {
            Ok(scores) => scores,
            Err(error) => return Err(open_job.close_despite(error)),
        }
    } else {
        ScoreTable::not_collected(&job.regions)
    };
    let mut finished = FinishedRun {
        info: RunInfo {
            graph_name: format!("the data set {}", job.data),
            topology: kit.topology.clone(),
            location: Location::Cluster(id),
            vertex_list: VertexList::Given,
            owner: None,
            files: settings.files,
            saved_in: settings.out.iter().cloned().collect(),
            inputs: settings.inputs.clone(),
        },
        settings: recorded_settings(cluster, settings, &job),
        guarantee: job.guarantee(&pipeline),
        job,
        program: &program,
        pipeline: &pipeline,
        edges: None,
        notes: (duplicates::note_for_cluster(outcome.duplicates, program.input()).into_iter())
            .chain(settings.sources.iter().flat_map(SourceList::notes))
            .collect(),
        outcome,
        scores,
        quality: Quality::Unmeasured,
        dense_subgraph: None,
        recommendations: None,
        times,
    };
    adjust(&mut finished);
    let mut report = RunReport::new(finished)?;
    // A fault of this disk depends on no edge. So the job may stay open then, and be resumed
    // without being paid for again.
    let leftovers = report.finish(start, staged.as_ref())?;
    open_job.close()?;
    monitor.report_notes(leftovers.notes());
    Ok(report)
}

fn recorded_settings(cluster: &Cluster, settings: &Settings, job: &Job) -> serde_json::Value {
    let mut record = serde_json::json!(JobRecord::of(job));
    record["data"] = cluster.data.clone().into();
    record["collect"] = cluster.collect.into();
    record["parquet"] = settings.files.parquet.into();
    settings.sources.iter().for_each(|sources| sources.record(&mut record));
    record
}

/// Turns the rows of [`PeelShards`] into what peeling reports on one machine.
fn find_dense_subgraph(finished: &mut FinishedRun, owner: Option<RegionId>) {
    finished.job.algorithm = "peel".to_owned();
    finished.info.owner = owner;
    let table = &mut finished.scores;
    if !table.is_collected() {
        return;
    }
    if let Some(owner) = owner {
        // All rows came from the owner, which says where each public vertex belongs.
        let is_known = |home: &RegionId| home.index() < finished.job.regions.count();
        let homes = PeelShards::homes(&table.values)
            .map(|home| home.map(RegionId).filter(is_known).unwrap_or(owner));
        table.placement = Vec::from_iter(homes).into();
    }
    let (rounds, first_dense_round, density) = PeelShards::densest(&table.values);
    let (mut subgraph, scores) =
        DenseSubgraph::new(&rounds, first_dense_round, density, finished.outcome.supersteps);
    let withheld = PeelShards::withheld_dense_vertices(&table.values);
    if withheld > 0 {
        subgraph.vertices += withheld;
        finished.notes.push(format!(
            "{withheld} of the dense vertices are private, and stay with their owner unless it sets `share_ids`"
        ));
    }
    table.values = scores;
    finished.dense_subgraph = Some(subgraph);
}
