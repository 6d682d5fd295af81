//! [`Sweep`]: its settings, and the call that runs it and writes its folder.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use pregion_engine::{Algorithm, Error, Stage};
use serde::de::DeserializeOwned;

use super::executor::Executor;
use super::file::{SweepFile, SweepGraph};
use super::grid::Grid;
use super::journal::Journal;
use super::page::page;
use super::plots::{Plot, plots};
use super::report::{SweepReport, SweepRow};
use super::table::ResultTable;
use crate::cleanup::Scratch;
use crate::error::refused;
use crate::input::{GraphFile, PlacementOptions};
use crate::output::data_frame::check_parquet;
use crate::output::files;
use crate::output::stale::Outputs;
use crate::progress::{CancelHandle, Monitor, Progress};
use crate::registry::{Register, Registry, register_built_in};

/// Runs a grid of experiments in this process, as `pregion sweep` does.
#[derive(Clone)]
#[must_use = "a sweep does nothing until `run` is called"]
pub struct Sweep {
    name_or_path: String,
    graph: Option<GraphFile>,
    placing: PlacementOptions,
    writes_parquet: bool,
    registry: Registry,
    /// Files that must not be removed from the output folder.
    inputs: Vec<PathBuf>,
    monitor: Monitor,
}

impl Sweep {
    /// The sweep in a TOML file, or a preset such as `figure-7`. It is read when it is run.
    pub fn new(name_or_path: &str) -> Self {
        let mut registry = Registry::default();
        register_built_in(&mut registry);
        Self {
            name_or_path: name_or_path.to_owned(),
            graph: None,
            placing: PlacementOptions::default(),
            writes_parquet: false,
            registry,
            inputs: Vec::new(),
            monitor: Monitor::default(),
        }
    }

    /// A graph to use in place of those in the sweep file.
    pub fn graph(mut self, graph: GraphFile) -> Self {
        self.graph = Some(graph);
        self
    }

    /// A table of the region or place of each vertex of that [`graph`](Self::graph).
    pub fn placement_file(mut self, path: impl AsRef<Path>) -> Self {
        self.placing.placement = Some(path.as_ref().to_owned());
        self
    }

    /// Whether to write `results.parquet` too.
    pub fn parquet(mut self, is_wanted: bool) -> Self {
        self.writes_parquet = is_wanted;
        self
    }

    /// Adds an algorithm that the sweep file may name, with its settings as flags.
    pub fn with_algorithm<A: Algorithm + clap::Args>(mut self) -> Self {
        self.registry.register::<A>();
        self
    }

    /// Adds a stage that its pipelines may name.
    pub fn with_stage<S: Stage + DeserializeOwned>(mut self, name: &'static str) -> Self {
        self.registry.catalog = self.registry.catalog.with_stage::<S>(name);
        self
    }

    /// Has `callback` told of each graph and each run.
    pub fn on_progress(mut self, callback: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.monitor.callback = Some(Arc::new(callback));
        self
    }

    /// Lets `handle` stop the sweep. The runs that it has finished are kept for the next one.
    pub fn cancel_with(mut self, handle: &CancelHandle) -> Self {
        self.monitor.cancel = handle.clone();
        self
    }

    pub(crate) fn registry(self, registry: Registry) -> Self {
        Self { registry, ..self }
    }

    pub(crate) fn placing(self, placing: PlacementOptions) -> Self {
        Self { placing, ..self }
    }

    pub(crate) fn inputs(self, inputs: Vec<PathBuf>) -> Self {
        Self { inputs, ..self }
    }

    /// Makes the runs that `folder` does not have yet, and writes `results.csv`, the plots and
    /// `index.html` there. A run that fails is listed in the report, and is no error.
    pub fn run(mut self, folder: impl AsRef<Path>) -> Result<SweepReport, Error> {
        let folder = folder.as_ref();
        check_parquet(self.writes_parquet)?;
        if self.graph.is_none() && self.placing.placement.is_some() {
            return Err(refused("`placement_file` needs a `graph`"));
        }
        let graph =
            self.graph.take().map(|file| SweepGraph::new(file, &self.placing)).transpose()?;
        let sweep = SweepFile::load(&self.name_or_path, graph)?;
        let grid = Grid::new(&sweep, &self.registry)?;
        let staged = files::stage(folder)?;
        let journal = Journal::open(folder)?;
        let mut executor =
            Executor::new(&sweep, &grid, &self.registry.catalog, journal, &self.monitor);
        executor.run_all()?;

        let table = &executor.table;
        let plots = plots(table)?;
        self.write(&staged, table, &plots)?;
        self.inputs.extend(sweep.graphs.iter().flat_map(|graph| graph.file.paths()));
        let leftovers = files::publish_as(&staged, Outputs::Sweep, &self.inputs)?;
        self.monitor.report_notes(leftovers.notes());
        Ok(SweepReport {
            rows: SweepRow::all(table),
            graphs: table.graph_notes.clone(),
            made: executor.made,
            reused: executor.reused,
            failures: table.failures.clone(),
            plots: plots.into_iter().map(|plot| plot.file_name).collect(),
        })
    }

    fn write(&self, staged: &Scratch, table: &ResultTable, plots: &[Plot]) -> Result<(), Error> {
        let results = table.data_frame();
        let mut names = vec!["results.csv"];
        files::write(staged, "results.csv", |file| results.write_csv(file))?;
        if self.writes_parquet {
            names.push("results.parquet");
            files::write(staged, "results.parquet", |file| results.write_parquet(file))?;
        }
        for plot in plots {
            names.push(&plot.file_name);
            files::write(staged, &plot.file_name, |file| file.write_all(plot.svg.as_bytes()))?;
        }
        // The page lists the others, and comes last: a later sweep takes newer files to be edited.
        files::write(staged, "index.html", |file| {
            file.write_all(page(table, plots, &names).as_bytes())
        })
    }
}
