//! Attacks a job's pipeline, and sets what the attack achieved beside what the pipeline claims.

use pregion_engine::audit::{Audit, Finding};
use pregion_engine::{Catalog, Error, Guarantee, Job};

use crate::error::refused;

/// A job that can be audited, and how.
pub(crate) struct JobAudit<'a> {
    pub job: Job,
    pub settings: Audit,
    pub claim: Guarantee,
    pub claimed_epsilon: f64,
    catalog: &'a Catalog,
}

impl<'a> JobAudit<'a> {
    /// `noise_seed` makes the audit repeatable. It is not the job's own, which would void its claim.
    pub fn new(
        mut job: Job,
        mut settings: Audit,
        noise_seed: Option<u64>,
        catalog: &'a Catalog,
    ) -> Result<Self, Error> {
        let (program, pipeline) = job.admit(catalog)?;
        if program.named_vertices().iter().any(|id| id != "0") {
            return Err(refused(
                "the audit has graphs of its own, so the only vertex to name is 0",
            ));
        }
        if settings.flaw.is_some() && !pipeline.has_lanes() {
            return Err(refused("--flaw breaks only a private pipeline"));
        }
        let claim = job.guarantee(&pipeline);
        let claimed_epsilon = if pipeline.is_isolated() { 0.0 } else { job.epsilon.get() };
        job.noise_seed = noise_seed;
        settings.input = program.input();
        Ok(Self { job, settings, claim, claimed_epsilon, catalog })
    }

    pub fn total_runs(&self) -> usize {
        self.settings.total_runs(&self.job)
    }

    /// `on_run` is called after each run of the job.
    pub fn run(&self, on_run: impl Fn() + Sync) -> Result<Verdict, Error> {
        let findings = self.settings.run(&self.job, self.catalog, on_run)?;
        let bound = findings.iter().map(|finding| finding.epsilon_at_least).fold(0.0, f64::max);
        let refutes_claim = self.claim != Guarantee::None && bound > self.claimed_epsilon;
        Ok(Verdict { findings, epsilon_at_least: bound, refutes_claim })
    }
}

pub(crate) struct Verdict {
    pub findings: Vec<Finding>,
    /// The highest of the findings' bounds.
    pub epsilon_at_least: f64,
    pub refutes_claim: bool,
}
