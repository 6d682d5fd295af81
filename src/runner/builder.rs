//! [`Runner`]: its settings, and the calls that start a run.

use std::any::Any;
use std::num::NonZeroU16;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use pregion_algorithms::Als;
use pregion_algorithms::peel::PeelShards;
use pregion_dc_config::{TomlFile, Topology, Unplaced};
use pregion_engine::{Algorithm, Catalog, CheckpointInterval, Error, Pipeline, Stage};
use pregion_graph::Placement;
use serde::de::DeserializeOwned;

use super::local_run::LocalRun;
use super::peel_options::{PeelOptions, check_peeling_pipeline};
use super::settings::{LocalSettings, Settings, Wan};
use super::{algorithm, on_cluster, peel};
use crate::cluster::Cluster;
use crate::error::refused;
use crate::input::{GraphFile, GraphSource, PlaceBy, PlacementOptions, RegionsSource, SourceFile};
use crate::local::WorkerCommand;
use crate::progress::{CancelHandle, Progress};
use crate::ratings::RatingOptions;
use crate::report::RunReport;

/// Runs an algorithm across regions: in this process, as processes on this machine, or on a
/// cluster. The defaults are the command line's, except that regions share this process.
///
/// ```
/// use pregion::algorithms::PageRank;
/// use pregion::{Graph, Guarantee, Runner, Shape};
///
/// let graph = Graph::from_edges(4, &[(0, 2), (1, 2), (2, 3)], Shape::DIRECTED);
/// let report = Runner::new(graph).epsilon(0.5).run(&PageRank::default())?;
/// assert_eq!(report.privacy.guarantee, Guarantee::Proved);
/// # Ok::<(), pregion::Error>(())
/// ```
///
/// A run consumes its runner, so that the graph's memory is freed as soon as it has been cut into
/// shards. Clone the runner to run again.
#[derive(Clone)]
#[must_use = "a runner does nothing until `run` or `peel` is called"]
pub struct Runner {
    target: Target,
    settings: Settings,
    local: LocalSettings,
}

#[derive(Clone)]
enum Target {
    ThisMachine(GraphSource),
    Cluster(Cluster),
}

impl Target {
    fn graph_file(&self) -> Option<&GraphFile> {
        match self {
            Self::ThisMachine(graph) => graph.file(),
            Self::Cluster(_) => None,
        }
    }
}

impl Runner {
    /// A runner for a [`Graph`](crate::Graph) or a [`GraphFile`](crate::GraphFile), on this machine.
    pub fn new(graph: impl Into<GraphSource>) -> Self {
        Self::with_target(Target::ThisMachine(graph.into()))
    }

    /// A runner that is the master of a cluster, whose regions hold the graph.
    ///
    /// The cluster has its own regions, placement and workers, so setting those is an error.
    pub fn on_cluster(cluster: Cluster) -> Self {
        Self::with_target(Target::Cluster(cluster))
    }

    fn with_target(target: Target) -> Self {
        Self { target, settings: Settings::default(), local: LocalSettings::default() }
    }

    /// The regions: the preset `five-aws` (the default) or `single`, the path of a TOML file, or
    /// `from-placement` for one region for each place in the [placement](Self::placement_file).
    pub fn regions(mut self, name_or_path: &str) -> Result<Self, Error> {
        self.local.regions = Some(RegionsSource::named(name_or_path)?);
        Ok(self)
    }

    /// As [`regions`](Self::regions), for a topology that has been loaded.
    pub fn topology(mut self, topology: Topology) -> Self {
        self.local.regions = Some(RegionsSource::Loaded(Box::new(topology)));
        self
    }

    /// Reads each vertex's region, or a place that a region holds, from a table. Without one,
    /// [`place_by`](Self::place_by) decides.
    pub fn placement_file(mut self, path: impl AsRef<Path>) -> Self {
        self.local.placing.placement = Some(path.as_ref().to_owned());
        self.local.placement = None;
        self
    }

    /// The placement file's columns of ids and of places, by name or by position from 1. By
    /// default they are detected.
    pub fn placement_columns(mut self, id: &str, place: &str) -> Self {
        self.local.placing.placement_columns = vec![id.to_owned(), place.to_owned()];
        self
    }

    /// Whether the placement file's first row is a header. By default that is detected.
    pub fn placement_header(mut self, has_header: bool) -> Self {
        self.local.placing.placement_header = Some(has_header);
        self
    }

    /// Columns of the placement file to show beside the ids in results, by name or by position
    /// from 1.
    pub fn labels(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.local.placing.labels = columns.into_iter().map(Into::into).collect();
        self
    }

    /// What becomes of vertices that the placement file gives no place. By default they are an error.
    pub fn unplaced(mut self, unplaced: Unplaced) -> Self {
        self.local.placing.unplaced = Some(unplaced);
        self
    }

    /// How to place the vertices when there is no placement file. The default is by a hash.
    pub fn place_by(mut self, rule: PlaceBy) -> Self {
        self.local.placing.place_by = Some(rule);
        self
    }

    /// Gives each vertex's region, in the order of the graph's ids.
    pub fn placement(mut self, placement: Placement) -> Self {
        self.local.placing.placement = None;
        self.local.placement = Some(placement);
        self
    }

    /// What crosses between regions: a preset, or the path of a TOML file. The default is `private`
    /// if the algorithm allows it, and otherwise `exact`, which protects nothing.
    pub fn pipeline(self, name_or_path: &str) -> Result<Self, Error> {
        Ok(self.pipeline_toml(Pipeline::source(name_or_path)?))
    }

    /// As [`pipeline`](Self::pipeline), for TOML that is in memory.
    pub fn pipeline_toml(mut self, pipeline: TomlFile) -> Self {
        self.settings.pipeline = Some(pipeline);
        self
    }

    /// Adds a stage that the pipeline may name.
    pub fn with_stage<S: Stage + DeserializeOwned>(mut self, name: &'static str) -> Self {
        self.settings.catalog = self.settings.catalog.with_stage::<S>(name);
        self
    }

    /// The privacy budget, 1 by default; smaller is more private. A run refuses one that is not a
    /// valid [`Epsilon`](crate::Epsilon).
    pub fn epsilon(mut self, epsilon: f64) -> Self {
        self.settings.epsilon = epsilon;
        self
    }

    /// Seeds placement, sampling and first factors, but never the noise. The default is 0.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    /// Makes the noise repeatable, for experiments. The report then claims no guarantee.
    pub fn noise_seed(mut self, seed: u64) -> Self {
        self.settings.noise_seed = Some(seed);
        self
    }

    /// Gives each region a process of its own, which `command` starts. They talk over QUIC on
    /// loopback. The scores are those of a run in one process.
    pub fn local_processes(mut self, command: WorkerCommand) -> Self {
        self.local.workers = Some(command);
        self
    }

    /// Whether the links between local processes imitate the topology's, as they do by default.
    pub fn wan(mut self, wan: Wan) -> Self {
        self.local.wan = wan;
        self
    }

    /// Records each link's payload as `folder/FROM--TO.bin`. It needs
    /// [`local_processes`](Self::local_processes).
    pub fn capture_to(mut self, folder: impl AsRef<Path>) -> Self {
        self.local.capture = Some(folder.as_ref().to_owned());
        self
    }

    /// Threads for each process on this machine. The default, 0, means one for each core.
    pub fn threads(mut self, threads: u16) -> Self {
        self.local.threads = NonZeroU16::new(threads);
        self
    }

    /// How often worker processes save their state. The default is about once a minute.
    pub fn checkpoint_every(mut self, interval: CheckpointInterval) -> Self {
        self.settings.checkpoints = interval;
        self
    }

    /// Whether a pipeline that changes messages is scored against a second, exact run. By default
    /// it is. A cluster never makes that run.
    pub fn compare_with_exact(mut self, compares: bool) -> Self {
        self.local.skips_comparison = !compares;
        self
    }

    /// How [`Als`] is scored, and whether it recommends. By default a tenth of the ratings is held
    /// out of training and scored on.
    pub fn ratings(mut self, options: RatingOptions) -> Self {
        self.local.ratings = Some(options);
        self
    }

    /// Personalises [`PageRank`](pregion_algorithms::PageRank) by the vertices in a file. On a
    /// cluster it is the master that reads it.
    pub fn source_file(mut self, file: SourceFile) -> Self {
        self.settings.source_file = Some(file);
        self
    }

    /// Has the run itself [save](RunReport::save) to `folder`. A folder that cannot be written is
    /// then refused before any work. On a cluster, a job whose results could not be written stays
    /// open, and can be resumed without spending its budget again.
    pub fn save_to(mut self, folder: impl AsRef<Path>) -> Self {
        self.settings.out = Some(folder.as_ref().to_owned());
        self
    }

    /// Whether saving also writes `scores.parquet`.
    pub fn parquet(mut self, is_wanted: bool) -> Self {
        self.settings.files.parquet = is_wanted;
        self
    }

    /// Whether saved CSV files have ids as they are, even those that a spreadsheet would run as
    /// formulas.
    pub fn raw_ids(mut self, are_raw: bool) -> Self {
        self.settings.files.raw_ids = are_raw;
        self
    }

    /// Has `callback` told of each step of the run. The run waits for it, and may call it from
    /// another thread.
    pub fn on_progress(mut self, callback: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.settings.monitor.callback = Some(Arc::new(callback));
        self
    }

    /// Lets `handle` stop the run. A cluster's job then stays unfinished, so the same call resumes
    /// it without spending its budget again.
    pub fn cancel_with(mut self, handle: &CancelHandle) -> Self {
        self.settings.monitor.cancel = handle.clone();
        self
    }

    pub(crate) fn placing(mut self, options: PlacementOptions) -> Self {
        self.local.placing = options;
        self
    }

    pub(crate) fn catalog(mut self, catalog: Catalog) -> Self {
        self.settings.catalog = catalog;
        self
    }

    /// Names more files that the run may read, such as those in an algorithm's own settings.
    pub(crate) fn inputs(mut self, paths: Vec<PathBuf>) -> Self {
        self.settings.inputs = paths;
        self
    }

    /// Runs `algorithm` to its end. Settings that cannot work are refused before a file is read.
    pub fn run<A: Algorithm>(self, algorithm: &A) -> Result<RunReport, Error> {
        let Self { target, mut settings, mut local } = self;
        settings.add_algorithm::<A>();
        settings.use_default_pipeline_for(algorithm)?;
        let algorithm = &mut algorithm.clone();
        settings.read_sources(algorithm, target.graph_file())?;
        let algorithm = &*algorithm;
        let mut graph = match target {
            Target::ThisMachine(graph) => graph,
            Target::Cluster(cluster) => {
                local.refuse_on_cluster()?;
                return on_cluster::run(&cluster, &settings, algorithm);
            }
        };
        let als = (algorithm as &dyn Any).downcast_ref::<Als>();
        if als.is_some() {
            local.ratings.get_or_insert_default();
        } else if local.ratings.is_some() {
            return Err(refused("only ALS takes `ratings`"));
        }
        let rating_range = als.and_then(|als| als.rating_range);
        let run = LocalRun::start(settings, local, &mut graph)?;
        let job = run.settings.job(algorithm, run.topology.regions())?;
        run.on_own_threads(|| algorithm::run(&run, graph, job, rating_range))
    }

    /// Finds the densest subgraph by peeling in rounds, with any private edges added.
    pub fn peel(self, options: &PeelOptions) -> Result<RunReport, Error> {
        if self.settings.source_file.is_some() {
            return Err(refused("only PageRank takes `source_file`"));
        }
        let Target::ThisMachine(mut graph) = self.target else {
            return self.peel_on_cluster(&options.for_cluster()?);
        };
        let mut settings = self.settings;
        check_peeling_pipeline(settings.pipeline.as_ref().map(|file| file.name.as_str()))?;
        options.check_for_this_machine()?;
        if self.local.ratings.is_some() {
            return Err(refused("only ALS takes `ratings`"));
        }
        peel::add_programs(&mut settings);
        settings.inputs.extend(options.paths());
        let run = LocalRun::start(settings, self.local, &mut graph)?;
        run.on_own_threads(|| peel::run(&run, graph, options))
    }

    pub(crate) fn peel_on_cluster(self, peel: &PeelShards) -> Result<RunReport, Error> {
        let Self { target: Target::Cluster(cluster), mut settings, local } = self else {
            return Err(refused("shards can be peeled only on a cluster"));
        };
        local.refuse_on_cluster()?;
        check_peeling_pipeline(settings.pipeline.as_ref().map(|file| file.name.as_str()))?;
        settings.add_algorithm::<PeelShards>();
        on_cluster::peel(&cluster, &settings, peel)
    }
}
