//! Makes a grid's runs in this process. Each graph is read once, and is cut and solved exactly
//! once for each seed.

use pregion_algorithms::Als;
use pregion_engine::{Algorithm, Catalog, Error, Input, Job, Scores, exact_scores};
use pregion_graph::{Graph, Placement, Shard};

use super::file::{SweepFile, SweepGraph};
use super::grid::Grid;
use super::journal::Journal;
use super::metric::{Measurement, SweepMetric};
use super::table::ResultTable;
use crate::accuracy::{self, Accuracy};
use crate::in_process;
use crate::input::{Placer, SourceList, check_named_vertices, cut_shards};
use crate::progress::{Monitor, Progress};
use crate::ratings::{RatingOptions, TestSet, check_feedback};

pub(super) struct Executor<'a> {
    sweep: &'a SweepFile,
    grid: &'a Grid,
    catalog: &'a Catalog,
    journal: Journal,
    monitor: &'a Monitor,
    pub table: ResultTable<'a>,
    /// How many runs were made.
    pub made: u64,
    /// How many were found in the journal.
    pub reused: u64,
}

/// One graph under one seed, with what its runs can share.
struct Trial<'a> {
    /// The graph's position in the sweep.
    graph_index: usize,
    graph: &'a Graph,
    input: Input,
    seed: u64,
    placement: Placement,
    /// A hash of the graph and the placement.
    fingerprint: blake3::Hash,
    /// Made at the first run that is not in the journal.
    prepared: Option<Prepared>,
    exact: Option<ExactResult>,
}

/// Any held-out ratings, and the shards of the rest.
struct Prepared {
    tests: Option<TestSet>,
    shards: Vec<Shard>,
}

/// Setups come in the order of their algorithms, so only the last one's result is kept.
struct ExactResult {
    algorithm: String,
    settings: String,
    first_column: Vec<f64>,
}

impl<'a> Executor<'a> {
    pub fn new(
        sweep: &'a SweepFile,
        grid: &'a Grid,
        catalog: &'a Catalog,
        journal: Journal,
        monitor: &'a Monitor,
    ) -> Self {
        let table = ResultTable::new(sweep, grid);
        Self { sweep, grid, catalog, journal, monitor, table, made: 0, reused: 0 }
    }

    pub fn run_all(&mut self) -> Result<(), Error> {
        self.monitor.report(Progress::SweepStarted(self.total()));
        // Algorithms that need different kinds of graph each get their own reading of a file.
        let mut inputs = Vec::new();
        for setup in &self.grid.setups {
            if !inputs.contains(&setup.input) {
                inputs.push(setup.input);
            }
        }
        for (graph_index, source) in self.sweep.graphs.iter().enumerate() {
            for &input in &inputs {
                self.monitor.stop_if_cancelled()?;
                self.monitor.report(Progress::Loading(source.name.clone()));
                self.run_graph(graph_index, &mut load(source, input)?, input)?;
            }
        }
        Ok(())
    }

    fn run_graph(
        &mut self,
        graph_index: usize,
        graph: &mut Graph,
        input: Input,
    ) -> Result<(), Error> {
        let source = &self.sweep.graphs[graph_index];
        let topology = &self.sweep.topology;
        // A file places the vertices alike under every seed, and may drop some, so it comes first.
        let is_listed = matches!(source.placer, Placer::File(_));
        let listed = is_listed.then(|| source.placer.place(graph, topology, 0)).transpose()?;
        self.table.describe_graph(
            graph_index,
            graph,
            listed.as_ref().map_or(&[], Placement::notes),
        );
        let graph_fingerprint = graph.fingerprint();
        for &seed in &self.sweep.seeds {
            let placement = match &listed {
                Some(placement) => placement.clone(),
                None => source.placer.place(graph, topology, seed)?,
            };
            let homes = Vec::from_iter(placement.regions().iter().map(|region| region.0));
            let mut trial = Trial {
                graph_index,
                graph,
                input,
                seed,
                placement,
                fingerprint: blake3::keyed_hash(&graph_fingerprint, &homes),
                prepared: None,
                exact: None,
            };
            for (setup_index, setup) in self.grid.setups.iter().enumerate() {
                if setup.input == input {
                    self.run_setup(&mut trial, setup_index)?;
                }
            }
        }
        Ok(())
    }

    /// Adds one run to the table, from the journal if it is there.
    fn run_setup(&mut self, trial: &mut Trial, setup_index: usize) -> Result<(), Error> {
        self.monitor.stop_if_cancelled()?;
        let setup = &self.grid.setups[setup_index];
        let mut job = setup.job.clone();
        job.seed = trial.seed;
        job.noise_seed = Some(trial.seed);
        let key = self.journal_key(trial, &job);
        if self.journal.get(&key).is_some() {
            self.reused += 1;
        } else {
            self.made += 1;
            let run = format!(
                "{}, seed {}",
                self.table.title(trial.graph_index, setup_index),
                trial.seed
            );
            let numbered = format!("[{}/{}] {run}", self.made + self.reused, self.total());
            self.monitor.report(Progress::SweepRunStarted(numbered));
            match self.measure(trial, &job, setup.sources.as_deref()) {
                Ok(measurements) => self.journal.add(key.clone(), run, measurements)?,
                Err(error) if error.is_bad_input() || error == Error::Cancelled => {
                    return Err(error);
                }
                // One setup that overflows should not cost the others their results.
                Err(error) => self.table.failures.push(format!("{run}: {error}")),
            }
        }
        self.table.add(trial.graph_index, setup_index, self.journal.get(&key).unwrap_or_default());
        self.monitor.report(Progress::SweepRunsDone(self.made + self.reused));
        Ok(())
    }

    /// A hash of all that a run's measurements depend on.
    fn journal_key(&self, trial: &Trial, job: &Job) -> String {
        let settings = serde_json::json!([env!("CARGO_PKG_VERSION"), job, self.sweep.top_percent]);
        let hash =
            blake3::keyed_hash(trial.fingerprint.as_bytes(), settings.to_string().as_bytes());
        hash.to_hex()[..32].to_owned()
    }

    fn total(&self) -> u64 {
        (self.sweep.graphs.len() * self.sweep.seeds.len() * self.grid.setups.len()) as u64
    }

    fn measure(
        &self,
        trial: &mut Trial,
        job: &Job,
        sources: Option<&SourceList>,
    ) -> Result<Vec<Measurement>, Error> {
        let (program, _) = job.admit(self.catalog)?;
        let graph_name = &self.sweep.graphs[trial.graph_index].name;
        if let Some(sources) = sources {
            sources.check(trial.graph.ids(), graph_name)?;
        }
        check_named_vertices(&program, trial.graph, graph_name)?;
        if job.algorithm == Als::NAME {
            check_feedback(trial.graph, trial.input)?;
        }
        let prepared = match trial.prepared.take() {
            Some(prepared) => prepared,
            None => prepare(trial, job)?,
        };
        let Prepared { tests, shards } = trial.prepared.insert(prepared);
        let outcome =
            in_process::run(job, shards.clone(), self.catalog, &self.monitor.cancel, |_| {})?;
        let scores = outcome.scores(&trial.placement)?;
        let mut measurements = match tests {
            Some(tests) => test_accuracy(tests, job, &scores),
            None => self.compare(trial, job, &scores)?,
        };
        let payload: u64 = outcome.links.iter().map(|link| link.payload_bytes).sum();
        measurements.push(Measurement::new(SweepMetric::PayloadBytes, payload as f64));
        // The journal is JSON, which has no infinity or NaN.
        measurements.retain(|measurement| measurement.value.is_finite());
        Ok(measurements)
    }

    fn compare(
        &self,
        trial: &mut Trial,
        job: &Job,
        scores: &Scores,
    ) -> Result<Vec<Measurement>, Error> {
        let is_of_job = |exact: &ExactResult| {
            exact.algorithm == job.algorithm && exact.settings == job.settings
        };
        let exact = match trial.exact.take().filter(is_of_job) {
            Some(exact) => exact,
            None => self.solve_exactly(trial, job)?,
        };
        let exact = &trial.exact.insert(exact).first_column;
        let scores = scores.column(0);
        let precision = |&percent: &f64| Measurement {
            metric: SweepMetric::Precision,
            top_percent: Some(percent),
            value: accuracy::precision(&scores, exact, percent),
        };
        let mut measurements: Vec<_> = self.sweep.top_percent.iter().map(precision).collect();
        let Accuracy { are, rmse, .. } = Accuracy::measure(&scores, exact);
        measurements.push(Measurement::new(SweepMetric::Are, are));
        measurements.push(Measurement::new(SweepMetric::Rmse, rmse));
        Ok(measurements)
    }

    fn solve_exactly(&self, trial: &Trial, job: &Job) -> Result<ExactResult, Error> {
        let graph = trial.graph.clone();
        let scores = exact_scores(job, graph, self.catalog, || self.monitor.cancel.is_cancelled())?;
        Ok(ExactResult {
            algorithm: job.algorithm.clone(),
            settings: job.settings.clone(),
            first_column: scores.column(0),
        })
    }
}

fn load(source: &SweepGraph, input: Input) -> Result<Graph, Error> {
    let options = source.file.read_options(input)?;
    match source.generator {
        Some(generator) => generator.graph(&options),
        None => source.file.read(&options),
    }
}

fn prepare(trial: &Trial, job: &Job) -> Result<Prepared, Error> {
    let mut graph = trial.graph.clone();
    let hold_out =
        || TestSet::new(&RatingOptions::default(), &mut graph, trial.input, None, trial.seed);
    let tests = trial.input.is_feedback().then(hold_out).transpose()?;
    Ok(Prepared { tests, shards: cut_shards(graph, &trial.placement, &job.regions, trial.input) })
}

/// Only ALS's columns are known to make predictions, so no other algorithm on ratings is scored.
fn test_accuracy(tests: &TestSet, job: &Job, scores: &Scores) -> Vec<Measurement> {
    if job.algorithm != Als::NAME {
        return Vec::new();
    }
    if let Some(ranking) = tests.ranking_accuracy(scores) {
        return vec![
            Measurement::new(SweepMetric::NdcgAt10, ranking.ndcg),
            Measurement::new(SweepMetric::PrecisionAt10, ranking.precision),
        ];
    }
    let range = serde_json::from_str::<Als>(&job.settings).ok().and_then(|als| als.rating_range);
    Vec::from_iter(tests.rmse(scores, range).map(|rmse| Measurement::new(SweepMetric::Rmse, rmse)))
}
