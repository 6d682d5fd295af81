//! The steps that every run on this machine shares, whatever it computes.

use std::num::NonZeroU16;
use std::path::PathBuf;
use std::time::Instant;

use pregion_dc_config::Topology;
use pregion_engine::{Error, Guarantee, Input, Job, Outcome};
use pregion_graph::{Graph, Placement, Shard};
use serde::Serialize;

use super::settings::{JobRecord, LocalSettings, Settings, Wan};
use crate::cleanup::Scratch;
use crate::error::refused;
use crate::input::{GraphFile, GraphSource, PlacementOptions, Placer, cut_shards};
use crate::local::{LocalCluster, WorkerCommand};
use crate::output::data_frame::check_parquet;
use crate::output::files;
use crate::output::stale::Outputs;
use crate::progress::Progress;
use crate::ratings::RatingOptions;
use crate::report::{FileOptions, FinishedRun, Location, RunInfo, RunReport, Times, VertexList};
use crate::{in_process, memory};

pub(super) struct LocalRun {
    pub settings: Settings,
    pub local: LocalSettings,
    pub topology: Topology,
    /// `None` if the caller has the graph in memory.
    pub graph_file: Option<GraphFile>,
    pub start: Instant,
    placer: Placer,
    staged_out: Option<Scratch>,
    staged_capture: Option<Scratch>,
}

/// The `settings` in `report.json`, under the names of the command line's flags.
#[derive(Serialize)]
struct SettingsRecord<'a> {
    #[serde(flatten)]
    graph: Option<&'a GraphFile>,
    regions: &'a str,
    #[serde(flatten)]
    placing: &'a PlacementOptions,
    wan: Wan,
    threads: Option<NonZeroU16>,
    in_process: bool,
    #[serde(flatten)]
    job: JobRecord<'a>,
    no_compare: bool,
    #[serde(flatten)]
    files: FileOptions,
    #[serde(flatten)]
    ratings: Option<&'a RatingOptions>,
}

impl LocalRun {
    /// Starts the clock, and makes sure that the output folders can be written.
    pub fn start(
        settings: Settings,
        mut local: LocalSettings,
        graph: &mut GraphSource,
    ) -> Result<Self, Error> {
        let start = Instant::now();
        settings.monitor.stop_if_cancelled()?;
        check_parquet(settings.files.parquet)?;
        if local.capture.is_some() && local.workers.is_none() {
            return Err(refused("`capture_to` needs `local_processes`"));
        }
        let placer = local.take_placer(graph.file_mut())?;
        let topology = match local.regions.take() {
            Some(regions) => regions.into_topology(&placer)?,
            None => Topology::load("five-aws")?,
        };
        Ok(Self {
            topology,
            placer,
            staged_out: settings.out.as_deref().map(files::stage).transpose()?,
            staged_capture: local.capture.as_deref().map(files::stage).transpose()?,
            graph_file: graph.file().cloned(),
            settings,
            local,
            start,
        })
    }

    /// A pool of its own leaves the caller's global pool as it is.
    pub fn on_own_threads(
        &self,
        work: impl FnOnce() -> Result<RunReport, Error> + Send,
    ) -> Result<RunReport, Error> {
        let threads = self.local.threads.map_or(0, |count| count.get().into());
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.map_err(Error::system("start threads"))?.install(work)
    }

    pub fn is_in_process(&self) -> bool {
        self.local.workers.is_none()
    }

    /// It may drop vertices from `graph`, so it comes before anything that relies on their numbers.
    pub fn place(&self, graph: &mut Graph) -> Result<Placement, Error> {
        self.placer.place(graph, &self.topology, self.settings.seed)
    }

    /// Cuts the graph into shards and runs the job on them. `topology` has the job's regions.
    pub fn compute(
        &self,
        job: &Job,
        topology: &Topology,
        graph: Graph,
        input: Input,
        placement: &Placement,
    ) -> Result<(Outcome, Times), Error> {
        let monitor = &self.settings.monitor;
        monitor.stop_if_cancelled()?;
        memory::release();
        let shards = tracing::info_span!("cut shards")
            .in_scope(|| cut_shards(graph, placement, &job.regions, input));
        let mut times = Times { load: self.start.elapsed(), ..Times::default() };
        let (program, _) = job.admit(&self.settings.catalog)?;
        let started = Progress::supersteps_started(&program);

        let Some(command) = &self.local.workers else {
            monitor.report(started);
            let on_progress = |done| monitor.report(Progress::SuperstepsDone(done));
            let mut outcome =
                in_process::run(job, shards, &self.settings.catalog, &monitor.cancel, on_progress)?;
            // The engine measured it on a virtual clock.
            outcome.compute_time = self.start.elapsed() - times.load;
            return Ok((outcome, times));
        };
        let mut started = Some(started);
        let outcome = self.run_on_workers(command, job, topology, shards, |done| {
            if let Some(started) = started.take() {
                times.setup = self.start.elapsed() - times.load;
                monitor.report(started);
            }
            monitor.report(Progress::SuperstepsDone(done));
        })?;
        Ok((outcome, times))
    }

    fn run_on_workers(
        &self,
        command: &WorkerCommand,
        job: &Job,
        topology: &Topology,
        shards: Vec<Shard>,
        on_progress: impl FnMut(u32),
    ) -> Result<Outcome, Error> {
        let names = job.regions.iter().map(|region| region.name.clone());
        self.settings.monitor.report(Progress::StartingWorkers(names.collect()));
        let staged = self.staged_out.iter().chain(&self.staged_capture);
        let cluster = LocalCluster {
            topology,
            command,
            supervision: self.settings.supervision()?,
            replays_wan: self.local.wan == Wan::Replay,
            threads: rayon::current_num_threads(),
            capture: self.staged_capture.as_ref().map(Scratch::path),
            unfinished: staged.map(Scratch::path).collect(),
            monitor: &self.settings.monitor,
        };
        cluster.run(job, &self.settings.catalog, shards, on_progress)
    }

    pub fn info(&self, graph_name: String) -> RunInfo {
        let location = if self.is_in_process() {
            Location::InProcess
        } else {
            Location::LocalProcesses { is_wan_replayed: self.local.wan == Wan::Replay }
        };
        let vertex_list = match &self.graph_file {
            None => VertexList::Unknown,
            Some(file) if file.derives_vertices() => VertexList::FromEdges,
            Some(_) => VertexList::Given,
        };
        RunInfo {
            graph_name,
            topology: self.topology.clone(),
            location,
            vertex_list,
            owner: None,
            files: self.settings.files,
            saved_in: self.settings.out.iter().chain(&self.local.capture).cloned().collect(),
            inputs: self.inputs(),
        }
    }

    pub fn recorded_settings(&self, job: &Job) -> serde_json::Value {
        serde_json::json!(SettingsRecord {
            graph: self.graph_file.as_ref(),
            regions: &self.topology.source().name,
            placing: &self.local.placing,
            wan: self.local.wan,
            threads: self.local.threads,
            in_process: self.is_in_process(),
            job: JobRecord::of(job),
            no_compare: self.local.skips_comparison,
            files: self.settings.files,
            ratings: self.local.ratings.as_ref(),
        })
    }

    /// Makes the report, and publishes the output folders.
    pub fn finish(&self, mut finished: FinishedRun) -> Result<RunReport, Error> {
        // The proof takes the placement to be public.
        if self.placer.depends_on_edges() {
            finished.guarantee = Guarantee::None;
        }
        let monitor = &self.settings.monitor;
        let mut report = RunReport::new(finished)?;
        monitor.report_notes(report.finish(self.start, self.staged_out.as_ref())?.notes());
        if let Some(staged) = &self.staged_capture {
            let leftovers = files::publish_as(staged, Outputs::Captures, &self.inputs())?;
            monitor.report_notes(leftovers.notes());
        }
        Ok(report)
    }

    fn inputs(&self) -> Vec<PathBuf> {
        let mut inputs = self.settings.inputs.clone();
        inputs.extend(self.graph_file.iter().flat_map(GraphFile::paths));
        inputs.extend(self.local.placing.placement.clone());
        inputs.extend(self.local.ratings.as_ref().and_then(|ratings| ratings.test.clone()));
        inputs
    }
}
