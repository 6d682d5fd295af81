//! What the commands print and write.

pub(crate) mod files;
mod privacy;
pub(crate) mod report;
pub(crate) mod scores;
pub(crate) mod summary;
pub(crate) mod text;

use std::time::Duration;

use pregion_dc_config::Topology;
use pregion_engine::{Guarantee, Job, LinkUse, Outcome, Schedule, Scores};
use pregion_graph::{Ids, Placement};

use crate::Accuracy;
use crate::commands::run::Options;

/// All that is known of a run once it is over.
pub(crate) struct Finished<'a> {
    pub options: &'a Options,
    pub topology: &'a Topology,
    pub job: Job,
    pub schedule: &'a Schedule,
    pub ids: Ids,
    pub edges: u64,
    /// What the readers merged or passed over.
    pub notes: Vec<String>,
    pub placement: Placement,
    pub outcome: Outcome,
    pub scores: Scores,
    pub guarantee: Guarantee,
    pub has_lanes: bool,
    pub accuracy: Option<Accuracy>,
    pub times: Times,
}

pub(crate) struct Times {
    /// Reading, placing and cutting the graph.
    pub load: Duration,
    /// Starting workers, connecting them and deriving link plans.
    pub setup: Duration,
    pub total: Duration,
}

impl Finished<'_> {
    fn wan_total(&self, bytes: impl Fn(&LinkUse) -> u64) -> u64 {
        self.outcome.links.iter().map(bytes).sum()
    }

    /// Providers charge for every byte that leaves, set-up included.
    fn link_cost_usd(&self, link: &LinkUse) -> f64 {
        (link.wire_bytes + link.setup_bytes) as f64 / 1e9
            * self.topology.link(link.from, link.to).usd_per_gb
    }

    fn cost_usd(&self) -> f64 {
        self.outcome.links.iter().fold(0.0, |total, link| total + self.link_cost_usd(link))
    }
}
