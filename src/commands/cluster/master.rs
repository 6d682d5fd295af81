use std::path::PathBuf;
use std::time::{Duration, Instant};

use pregion_algorithms::peel::PeelShards;
use pregion_dc_config::RegionId;
use pregion_engine::transport::Mesh;
use pregion_engine::{
    Algorithm, Catalog, Collect, Error, Job, JobId, Master, Outcome, Supervision, driver,
};

use super::Caller;
use crate::cluster::{Kit, Resumption};
use crate::commands::job::{JobOptions, default_pipeline};
use crate::commands::peeling::find_owner;
use crate::commands::progress::Progress;
use crate::failure::Failure;
use crate::output::frame::Frame;
use crate::output::{
    FileOptions, Finished, Peeled, Quality, ScoreTable, Times, Venue, files, summary, text,
};

/// What every algorithm takes on a cluster.
#[derive(clap::Args)]
#[group(id = "master")]
#[command(next_help_heading = "Cluster")]
pub(crate) struct Options {
    #[command(flatten)]
    caller: Caller,
    /// The data set, by its name in the regions' site files
    #[arg(long, value_name = "NAME", default_value = "main")]
    data: String,
    /// Where unfinished jobs are noted [default: `state` in the kit]
    #[arg(long, value_name = "DIR")]
    state: Option<PathBuf>,
    /// How long to wait for a region to come, or to come back
    #[arg(long, value_name = "SECONDS", default_value_t = 300, value_parser = clap::value_parser!(u32).range(1..))]
    patience: u32,
    /// How long a connected region may take to load its data, or over one superstep
    #[arg(long, value_name = "SECONDS", default_value_t = 3600, value_parser = clap::value_parser!(u32).range(1..))]
    step_deadline: u32,
    #[command(flatten)]
    job: JobOptions,
    /// Fetch every region's results, which are exact and can reveal its edges; they also stay there
    #[arg(long, help_heading = "Output")]
    collect: bool,
    /// Write report.json and report.html to this folder, and scores.csv if results are collected
    #[arg(long, value_name = "DIR", help_heading = "Output")]
    out: Option<PathBuf>,
    #[command(flatten)]
    files: FileOptions,
}

pub(crate) fn run<A: Algorithm>(
    algorithm: &A,
    options: &Options,
    catalog: &Catalog,
    verbosity: u8,
) -> Result<(), Failure> {
    let kit = Kit::of_master(&options.caller.kit)?;
    let job = options.job.job(algorithm, default_pipeline(algorithm)?, kit.topology.regions())?;
    conduct(&kit, job, options, (catalog, verbosity), |_| {})
}

pub(crate) fn peel(
    peel: &PeelShards,
    options: &Options,
    catalog: &Catalog,
    verbosity: u8,
) -> Result<(), Failure> {
    let kit = Kit::of_master(&options.caller.kit)?;
    options.job.check_for_peeling()?;
    let (regions, job) =
        (kit.topology.regions(), options.job.job(peel, "exact", kit.topology.regions())?);
    let owner = find_owner(peel.owner.as_deref(), regions)?;
    conduct(&kit, job, options, (catalog, verbosity), |finished| {
        (finished.job.algorithm, finished.venue.owner) = ("peel".to_owned(), owner);
        let Some(table) = &mut finished.table else { return };
        if let Some(owner) = owner {
            let known = |home: &RegionId| home.index() < regions.count();
            let homes = PeelShards::homes(&table.scores)
                .map(|home| home.map(RegionId).filter(known).unwrap_or(owner));
            table.placement = Vec::from_iter(homes).into();
        }
        let (rounds, first_dense, density) = PeelShards::densest(&table.scores);
        let (mut peeled, scores) =
            Peeled::new(&rounds, (first_dense, density), finished.outcome.supersteps);
        let withheld = PeelShards::withheld_dense_vertices(&table.scores);
        if withheld > 0 {
            peeled.vertices += withheld;
            finished.notes.push(format!(
                "{withheld} of the dense vertices are private, and stay with their owner unless it sets `share_ids`"
            ));
        }
        (finished.peeled, table.scores) = (Some(peeled), scores);
    })
}

fn conduct(
    kit: &Kit,
    mut job: Job,
    options: &Options,
    (catalog, verbosity): (&Catalog, u8),
    adjust: impl FnOnce(&mut Finished),
) -> Result<(), Failure> {
    let start = Instant::now();
    Frame::check_parquet(options.files.parquet)?;
    job.data.clone_from(&options.data);
    let (program, pipeline) = job.admit(catalog)?;
    let mut config = kit.mesh_config(kit.identity()?);
    let out = options.out.as_deref().map(files::stage).transpose()?;
    let resumption =
        Resumption::claim(&options.state.clone().unwrap_or(kit.folder.join("state")), &job)?;
    config.job = Some(resumption.id);
    let mut master =
        Master::new(&job, catalog, options.supervision(resumption.id)?, Duration::ZERO)?;
    let mut mesh = Mesh::start(options.caller.socket()?, config)?;

    let (progress, mut times) = (Progress::new(verbosity > 0), Times::default());
    let verb = if resumption.was_begun { "Taking up" } else { "Offering" };
    progress.stage(format!("{verb} job {}", resumption.id));
    let outcome = driver::run_master(&mut master, &mut mesh, |done| {
        if times.setup.is_zero() {
            times.setup = start.elapsed();
            progress.count_supersteps(&program);
        }
        progress.advance_to(done.into());
    });
    progress.clear();
    let outcome = match outcome {
        // The next job's id would show whether this one had results, if it were the same.
        Err(error) if master.has_ended() => {
            resumption.forget()?;
            return Err(ended_with(error.into()));
        }
        Err(error @ Error::Changed { .. }) => {
            resumption.forget()?;
            return Err(Failure::Other(format!(
                "{error}. The same command now starts a new job, which is paid for anew"
            )));
        }
        Err(error @ (Error::Connection { .. } | Error::Worker { .. } | Error::System(_))) => {
            return Err(Failure::Other(format!(
                "{error}. The same command takes the job up again"
            )));
        }
        outcome => outcome?,
    };

    let table = options.collect.then(|| collected(&outcome, kit, program.input().has_sides()));
    let table = match table.transpose() {
        Ok(table) => table,
        // Results that overflow depend on protected edges, so the regions must see no difference.
        Err(failure) => {
            resumption.forget()?;
            driver::close(master, mesh);
            return Err(ended_with(failure));
        }
    };
    let mut finished = Finished {
        venue: options.venue(resumption.id),
        topology: &kit.topology,
        guarantee: job.guarantee(&pipeline),
        graph_name: format!("the data set {}", job.data),
        job,
        program: &program,
        pipeline: &pipeline,
        edges: None,
        notes: Vec::new(),
        table,
        outcome,
        quality: Quality::Unmeasured,
        peeled: None,
        times,
    };
    adjust(&mut finished);
    // A fault of this disk depends on no edge, and the job that was paid for can be taken up again.
    finished.save(out.as_ref(), start)?;
    resumption.forget()?;
    driver::close(master, mesh);
    text::print(&summary::of(&finished))
}

fn ended_with(failure: Failure) -> Failure {
    let note = "The job is over, and no lower region is told of this";
    match failure {
        Failure::BadInput(cause) => Failure::BadInput(format!("{cause}. {note}")),
        Failure::Other(cause) => Failure::Other(format!("{cause}. {note}")),
    }
}

fn collected(outcome: &Outcome, kit: &Kit, has_sides: bool) -> Result<ScoreTable, Failure> {
    let (ids, placement) = outcome.collected_vertices(kit.topology.regions())?;
    Ok(ScoreTable { scores: outcome.scores(&placement)?, ids, has_sides, placement })
}

impl Options {
    fn supervision(&self, id: JobId) -> Result<Supervision, Failure> {
        let mut supervision = self.job.supervision()?;
        supervision.id = id;
        supervision.collect = if self.collect { Collect::RowsAndIds } else { Collect::Nothing };
        supervision.deadlines.connection = Duration::from_secs(self.patience.into());
        supervision.deadlines.work = Duration::from_secs(self.step_deadline.into());
        Ok(supervision)
    }

    fn venue(&self, id: JobId) -> Venue {
        let mut settings = serde_json::json!(self.job);
        (settings["data"], settings["collect"]) = (self.data.clone().into(), self.collect.into());
        settings["parquet"] = self.files.parquet.into();
        Venue {
            settings,
            regions_name: "a cluster".to_owned(),
            files: self.files,
            saved_in: self.out.iter().cloned().collect(),
            cluster_job: Some(id),
            ..Venue::default()
        }
    }
}
