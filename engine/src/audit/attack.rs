//! One run on one of the neighbours, as an attacker sees it.

use std::collections::BTreeMap;
use std::sync::Arc;

use bytes::Bytes;
use pregion_dc_config::Level;
use pregion_graph::Shard;

use super::{Flaw, Lab, Transcript};
use crate::{Catalog, Error, Job, Party, Simulation};

pub(super) struct Attack<'a> {
    pub job: &'a Job,
    pub catalog: &'a Catalog,
    pub flaw: Option<Flaw>,
    pub level: Level,
    pub graphs: [Vec<Shard>; 2],
}

/// What the attacker saw in one run.
pub(super) struct Seen {
    /// How much likelier the releases are with the edge than without, as a logarithm.
    pub evidence: f64,
    /// By sender, receiver and position on that link.
    pub frames: BTreeMap<(Party, Party, usize), Bytes>,
}

impl Attack<'_> {
    pub fn observe(&self, graph: usize, run: usize) -> Result<Seen, Error> {
        let mut job = self.job.clone();
        let run = (run as u64) << 9 | u64::from(self.level.0) << 1 | graph as u64;
        job.seed = job.seed.wrapping_add(run);
        job.noise_seed = job.noise_seed.map(|seed| seed.rotate_left(40) ^ run);
        let simulation = |graph: usize, lab: &Arc<Lab>| {
            Ok::<_, Error>(
                Simulation::new(&job, self.graphs[graph].clone(), self.catalog)?.with_lab(lab),
            )
        };

        let (mut frames, mut counts) = (BTreeMap::new(), BTreeMap::new());
        let lab = Lab::new(Transcript::new(), self.flaw);
        let tap = |from, to, frame: &mut Bytes| {
            // The master's frames hold the seeds, which here would give the graph away.
            if from != Party::Master
                && matches!(to, Party::Region(to) if job.regions[to].level <= self.level)
            {
                let position =
                    counts.entry((from, to)).and_modify(|count| *count += 1).or_insert(0);
                frames.insert((from, to, *position), frame.clone());
            }
        };
        simulation(graph, &lab)?.with_tap(tap).run()?;

        // The best test of the releases is their likelihood ratio. Later releases depend on earlier
        // ones, so the other graph's sums come from replaying these.
        let own = lab.take_transcript();
        let replay = Lab::new(own.clone(), self.flaw);
        if !own.is_empty() {
            simulation(1 - graph, &replay)?.run()?;
        }
        let mut for_own_graph = 0.0;
        for (own, other) in own.values().zip(replay.take_transcript().values()) {
            let sums = own.noisy.iter().zip(&own.exact).zip(&other.exact);
            let closer = sums.map(|((&y, &own), &other)| {
                i128::from(y.abs_diff(other)) - i128::from(y.abs_diff(own))
            });
            for_own_graph += closer.sum::<i128>() as f64 / own.release.noise_scale;
        }
        Ok(Seen { evidence: if graph == 1 { for_own_graph } else { -for_own_graph }, frames })
    }
}
