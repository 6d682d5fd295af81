//! Makes a grid's runs in this process. Each graph is read once, and is cut and solved exactly
//! once for each seed.

use pregion_algorithms::Als;
use pregion_engine::{Catalog, Input, Job, Scores, Simulation};
use pregion_graph::{Graph, Placement, Shard};

use super::grid::Setup;
use super::table::{Metric, Reading};
use super::{GraphSource, Grid, Journal, Sweep, Table};
use crate::accuracy::{self, Accuracy};
use crate::commands::progress::Progress;
use crate::commands::run::{Evaluation, RatingOptions, check_named_vertices, exact_scores};
use crate::failure::Failure;

pub(crate) struct Runner<'a> {
    sweep: &'a Sweep,
    catalog: &'a Catalog,
    journal: Journal,
    progress: &'a Progress,
    pub table: Table<'a>,
    /// How many runs were made, and how many were found in the journal.
    pub made: u64,
    pub reused: u64,
}

/// A graph as one seed has it.
struct Trial<'a> {
    graph: &'a Graph,
    source: &'a GraphSource,
    seed: u64,
    placement: Placement,
    /// Made at the first run that needs them: any test ratings, and the shards of the rest.
    cut: Option<(Option<Evaluation>, Vec<Shard>)>,
    /// The last algorithm's name and settings, and its exact result.
    exact: Option<((String, String), Vec<f64>)>,
}

impl<'a> Runner<'a> {
    pub fn new(
        sweep: &'a Sweep,
        grid: &'a Grid,
        catalog: &'a Catalog,
        journal: Journal,
        progress: &'a Progress,
    ) -> Self {
        Self {
            sweep,
            catalog,
            journal,
            progress,
            table: Table::new(sweep, grid),
            made: 0,
            reused: 0,
        }
    }

    pub fn run_all(&mut self) -> Result<(), Failure> {
        let (sweep, setups) = (self.sweep, &self.table.grid.setups);
        self.progress.count("Sweeping", Some(self.total()));
        for (at, source) in sweep.graphs.iter().enumerate() {
            let firsts = (0..setups.len())
                .filter(|&at| setups[..at].iter().all(|earlier| earlier.input != setups[at].input));
            for input in firsts.map(|first| setups[first].input) {
                self.progress.step(format!("Loading {}", source.name));
                let options = source.input.read_options(input)?;
                let graph = source.generator.map_or_else(
                    || source.input.load(&options),
                    |generator| generator.graph(&options),
                )?;
                self.table.describe_graph(at, &graph);
                self.run_graph((at, source), &graph, input)?;
            }
        }
        Ok(())
    }

    fn run_graph(
        &mut self,
        (graph_at, source): (usize, &GraphSource),
        graph: &Graph,
        input: Input,
    ) -> Result<(), Failure> {
        let (regions, fingerprint) = (self.sweep.topology.regions(), graph.fingerprint());
        let listed = source
            .placement
            .as_ref()
            .map(|path| Placement::read(path, source.input.encoding, graph.ids(), regions))
            .transpose()?;
        for &seed in &self.sweep.seeds {
            let placement =
                listed.clone().unwrap_or_else(|| Placement::by_share(graph.ids(), regions, seed));
            let homes = Vec::from_iter(placement.regions().iter().map(|region| region.0));
            let fingerprint = blake3::keyed_hash(&fingerprint, &homes);
            let mut trial = Trial { graph, source, seed, placement, cut: None, exact: None };
            for (at, setup) in
                self.table.grid.setups.iter().enumerate().filter(|(_, setup)| setup.input == input)
            {
                let mut job = setup.job.clone();
                (job.seed, job.noise_seed) = (seed, Some(seed));
                let inputs =
                    serde_json::json!([env!("CARGO_PKG_VERSION"), job, self.sweep.top_percent])
                        .to_string();
                let key = blake3::keyed_hash(fingerprint.as_bytes(), inputs.as_bytes()).to_hex()
                    [..32]
                    .to_owned();
                let run = format!("{}, seed {seed}", self.table.title(graph_at, at));
                if self.journal.get(&key).is_some() {
                    self.reused += 1;
                } else {
                    self.progress.step(format!(
                        "[{}/{}] {run}",
                        self.made + self.reused + 1,
                        self.total()
                    ));
                    self.made += 1;
                    match self.measure(&mut trial, setup, &job) {
                        Ok(readings) => self.journal.add(key.clone(), run, readings)?,
                        Err(Failure::Other(cause)) => {
                            self.table.failures.push(format!("{run}: {cause}"))
                        }
                        Err(bad_input) => return Err(bad_input),
                    }
                }
                self.table.add(graph_at, at, self.journal.get(&key).unwrap_or_default());
                self.progress.advance();
            }
        }
        Ok(())
    }

    fn total(&self) -> u64 {
        (self.sweep.graphs.len() * self.sweep.seeds.len() * self.table.grid.setups.len()) as u64
    }

    fn measure(
        &self,
        trial: &mut Trial,
        setup: &Setup,
        job: &Job,
    ) -> Result<Vec<Reading>, Failure> {
        check_named_vertices(&job.admit(self.catalog)?.0, trial.graph, &trial.source.name)?;
        let (tests, shards) = match &mut trial.cut {
            Some(cut) => cut,
            none => {
                let mut graph = trial.graph.clone();
                let hold_out = || {
                    RatingOptions::default().prepare(&mut graph, &trial.source.input, trial.seed)
                };
                let tests = (setup.input == Input::Ratings).then(hold_out).transpose()?;
                none.insert((tests, graph.into_shards(&trial.placement, &job.regions)))
            }
        };
        let outcome = Simulation::new(job, shards.clone(), self.catalog)?.run()?;
        let scores = outcome.scores(&trial.placement)?;
        let payload: u64 = outcome.links.iter().map(|link| link.payload_bytes).sum();
        let mut readings = match tests {
            Some(tests) if job.algorithm == <Als as pregion_engine::Algorithm>::NAME => {
                let range = serde_json::from_str::<Als>(&job.settings)
                    .ok()
                    .and_then(|als| als.rating_range);
                Vec::from_iter(
                    tests.rmse_within(&scores, range).map(|rmse| Reading::new(Metric::Rmse, rmse)),
                )
            }
            Some(_) => Vec::new(),
            None => self.compare(trial, job, &scores)?,
        };
        readings.push(Reading::new(Metric::PayloadBytes, payload as f64));
        readings.retain(|reading| reading.value.is_finite());
        Ok(readings)
    }

    fn compare(
        &self,
        trial: &mut Trial,
        job: &Job,
        scores: &Scores,
    ) -> Result<Vec<Reading>, Failure> {
        let algorithm = (job.algorithm.clone(), job.settings.clone());
        trial.exact.take_if(|(solved, _)| *solved != algorithm);
        let (_, exact) = match &mut trial.exact {
            Some(exact) => exact,
            none => none.insert((
                algorithm,
                exact_scores(job, trial.graph.clone(), self.catalog)?.column(0),
            )),
        };
        let (scores, mut readings) = (scores.column(0), Vec::new());
        for &percent in &self.sweep.top_percent {
            let value = accuracy::precision(&scores, exact, percent);
            readings.push(Reading { metric: Metric::Precision, top_percent: Some(percent), value });
        }
        let Accuracy { are, rmse, .. } = Accuracy::measure(&scores, exact);
        readings.extend([Reading::new(Metric::Are, are), Reading::new(Metric::Rmse, rmse)]);
        Ok(readings)
    }
}
