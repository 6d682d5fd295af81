//! One run on one of the two neighbouring graphs, as an attacker sees it.

use std::collections::BTreeMap;
use std::sync::Arc;

use bytes::Bytes;
use pregion_common::Error;
use pregion_compute::{AuditHooks, Catalog, Flaw, Job, Transcript};
use pregion_dc_config::Level;
use pregion_graph::Shard;
use pregion_transport::Party;

use crate::simulation::Simulation;

pub(super) struct Attack<'a> {
    pub job: &'a Job,
    pub catalog: &'a Catalog,
    pub flaw: Option<Flaw>,
    /// The attacker holds every region at or below this.
    pub level: Level,
    /// Graph 0 lacks the disputed edge, and graph 1 has it.
    pub graphs: [Vec<Shard>; 2],
}

/// What the attacker saw in one run.
pub(super) struct Observation {
    /// Of the releases: with the edge over without it.
    pub log_likelihood_ratio: f64,
    pub frames: BTreeMap<FrameId, Bytes>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct FrameId {
    from: Party,
    to: Party,
    /// How many frames went that way before it.
    position: usize,
}

impl Attack<'_> {
    pub fn observe(&self, graph: usize, run: usize) -> Result<Observation, Error> {
        let job = self.job_for(graph, run);
        let mut frames = BTreeMap::new();
        let mut counts = BTreeMap::new();
        let record = |from, to, frame: &mut Bytes| {
            let reaches_attacker =
                matches!(to, Party::Region(to) if job.regions[to].level <= self.level);
            // The master's frames hold the seeds, which here would give the graph away.
            if reaches_attacker && from != Party::Master {
                let position =
                    *counts.entry((from, to)).and_modify(|count| *count += 1).or_insert(0);
                frames.insert(FrameId { from, to, position }, frame.clone());
            }
        };
        let hooks = AuditHooks::new(Transcript::new(), self.flaw);
        self.simulation(&job, graph, &hooks)?.with_tap(record).run()?;

        // The best test of the releases is their likelihood ratio. Later releases depend on earlier
        // ones, so the other graph's sums come from replaying these.
        let observed = hooks.take_transcript();
        let replay = AuditHooks::new(observed.clone(), self.flaw);
        if !observed.is_empty() {
            self.simulation(&job, 1 - graph, &replay)?.run()?;
        }
        let for_this_graph = log_likelihood_ratio(&observed, &replay.take_transcript());
        let log_likelihood_ratio = if graph == 1 { for_this_graph } else { -for_this_graph };
        Ok(Observation { log_likelihood_ratio, frames })
    }

    /// The job with seeds that no other run of the audit has.
    fn job_for(&self, graph: usize, run: usize) -> Job {
        let unique = (run as u64) << 9 | u64::from(self.level.0) << 1 | graph as u64;
        let mut job = self.job.clone();
        job.seed = job.seed.wrapping_add(unique);
        job.noise_seed = job.noise_seed.map(|seed| seed.rotate_left(40) ^ unique);
        job
    }

    fn simulation<'a>(
        &self,
        job: &Job,
        graph: usize,
        hooks: &Arc<AuditHooks>,
    ) -> Result<Simulation<'a>, Error> {
        Ok(Simulation::new(job, self.graphs[graph].clone(), self.catalog)?.with_hooks(hooks))
    }
}

/// How much likelier the `observed` noisy values are from their own exact sums than from those of
/// the `alternative`, under Laplace noise.
fn log_likelihood_ratio(observed: &Transcript, alternative: &Transcript) -> f64 {
    let mut ratio = 0.0;
    for (observed, alternative) in observed.values().zip(alternative.values()) {
        let mut closer_by = 0;
        for ((noisy, &own), &other) in
            observed.noisy.iter().zip(&observed.exact).zip(&alternative.exact)
        {
            closer_by += i128::from(noisy.abs_diff(other)) - i128::from(noisy.abs_diff(own));
        }
        ratio += closer_by as f64 / observed.release.noise_scale;
    }
    ratio
}
