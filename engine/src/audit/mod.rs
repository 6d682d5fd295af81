//! Attacks a pipeline, to put a lower bound on the ε that it really has.
//!
//! The job runs many times on each of two neighbouring graphs. Some runs pick the best test for
//! telling the two apart. Fresh runs then measure how often that test is right.

mod attack;
mod bound;
mod distinguish;
mod neighbours;

use pregion_common::Error;
pub use pregion_compute::{AuditHooks, Flaw, RecordedRelease, Transcript};
use pregion_compute::{Catalog, Input, Job};
use pregion_dc_config::Level;
use rayon::prelude::*;

use self::attack::Attack;
use self::bound::{Rate, epsilon_at_least};
use self::distinguish::Distinguisher;
#[doc(hidden)]
pub use crate::compat::audit::*;

const MAX_TRAINING_RUNS: usize = 1000;

/// How to audit a job. Its noise seed, if any, makes the audit repeatable.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Audit {
    /// Measuring runs on each of the two graphs, for each level. Choosing the test takes as many
    /// more, up to 1,000.
    pub runs: usize,
    /// The chance that all the findings hold together.
    pub confidence: f64,
    /// What kind of graph the job needs.
    pub input: Input,
    /// Whether edges go both ways.
    pub undirected: bool,
    /// Breaks the mechanism on purpose.
    pub flaw: Option<Flaw>,
}

impl Default for Audit {
    fn default() -> Self {
        Self { runs: 2000, confidence: 0.99, input: Input::Plain, undirected: false, flaw: None }
    }
}

/// What an attacker is given.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum View {
    /// The raw noisy integers of all releases together, which is more than any region receives.
    Releases,
    /// The frames from workers into the regions at or below a level.
    Captures,
}

/// What one attacker achieved.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// The attacker's level. The disputed edge is above it.
    pub level: Level,
    /// What it saw.
    pub view: View,
    /// The true ε is at least this.
    pub epsilon_at_least: f64,
}

impl Audit {
    /// Two findings for each level below the top. `progress` is called after each run.
    pub fn run(
        &self,
        job: &Job,
        catalog: &Catalog,
        progress: impl Fn() + Sync,
    ) -> Result<Vec<Finding>, Error> {
        job.admit(catalog)?;
        let levels = job.regions.levels();
        if levels.len() < 2 || self.runs == 0 || !(0.0..1.0).contains(&self.confidence) {
            return Err(Error::Refused(
                "an audit needs two levels, a run, and a confidence below 1".to_owned(),
            ));
        }
        let risk = (1.0 - self.confidence) / (2 * (levels.len() - 1)) as f64;
        let mut findings = Vec::new();
        for &level in &levels {
            if let Some(graphs) =
                neighbours::neighbours(&job.regions, level, self.input, self.undirected)
            {
                let attack = Attack { job, catalog, flaw: self.flaw, level, graphs };
                findings.extend(self.measure(&attack, risk, &progress)?);
            }
        }
        Ok(findings)
    }

    /// A finding for each view, which is too high with a chance of at most `risk`.
    fn measure(
        &self,
        attack: &Attack,
        risk: f64,
        progress: &(dyn Fn() + Sync),
    ) -> Result<Vec<Finding>, Error> {
        let observe = |graph, run| attack.observe(graph, run).inspect(|_| progress());
        let train_on = |graph| -> Result<Vec<_>, Error> {
            (0..self.training_runs()).into_par_iter().map(|run| observe(graph, run)).collect()
        };
        let tests = Distinguisher::best(&[train_on(0)?, train_on(1)?]);

        let count_passes = |graph| {
            let passes = |run| {
                let observation = observe(graph, MAX_TRAINING_RUNS + run)?;
                Ok::<_, Error>(tests.each_ref().map(|test| usize::from(test.passes(&observation))))
            };
            let runs = (0..self.runs).into_par_iter().map(passes);
            runs.try_reduce(|| [0, 0], |a, b| Ok([a[0] + b[0], a[1] + b[1]]))
        };
        let passes_by_graph = [count_passes(0)?, count_passes(1)?];

        let mut findings = Vec::new();
        for (test, view) in [View::Releases, View::Captures].into_iter().enumerate() {
            let rate = |graph: usize| Rate { hits: passes_by_graph[graph][test], runs: self.runs };
            let likely = tests[test].likely_graph;
            let epsilon_at_least = epsilon_at_least(rate(likely), rate(1 - likely), risk);
            findings.push(Finding { level: attack.level, view, epsilon_at_least });
        }
        Ok(findings)
    }

    /// How many times [`Audit::run`] will report progress.
    pub fn total_runs(&self, job: &Job) -> usize {
        (job.regions.levels().len() - 1) * 2 * (self.training_runs() + self.runs)
    }

    fn training_runs(&self) -> usize {
        self.runs.min(MAX_TRAINING_RUNS)
    }
}
