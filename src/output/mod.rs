//! What the commands print and write.

pub(crate) mod files;
mod highlights;
mod privacy;
pub(crate) mod report;
pub(crate) mod scores;
pub(crate) mod summary;
pub(crate) mod text;

use std::time::Duration;

use pregion_dc_config::{RegionId, Topology};
use pregion_engine::{Guarantee, Job, LinkUse, Outcome, Pipeline, Program, Scores};
use pregion_graph::{Ids, Placement, Side};

use crate::Accuracy;
use crate::commands::run::Options;

/// All that is known of a run once it is over.
pub(crate) struct Finished<'a> {
    pub options: &'a Options,
    pub topology: &'a Topology,
    pub job: &'a Job,
    pub program: &'a Program,
    pub pipeline: &'a Pipeline,
    pub graph_name: String,
    /// Whether the vertices are users and items.
    pub has_sides: bool,
    pub ids: Ids,
    pub edges: u64,
    /// What the readers merged or passed over.
    pub notes: Vec<String>,
    pub placement: Placement,
    pub outcome: Outcome,
    pub scores: Scores,
    pub guarantee: Guarantee,
    pub quality: Quality,
    pub peeled: Option<Peeled>,
    pub times: Times,
}

/// How good the scores are.
pub(crate) enum Quality {
    Unmeasured,
    /// Against the exact result.
    Compared(Accuracy),
    /// On test ratings, of which the cold ones have a user or an item with no training rating.
    Tested {
        rmse: Option<f64>,
        exact_rmse: Option<f64>,
        rows: usize,
        cold_rows: usize,
    },
}

/// What peeling found.
#[derive(serde::Serialize)]
pub(crate) struct Peeled {
    pub density: f64,
    pub vertices: usize,
    pub peval_supersteps: u32,
    pub updated_vertices: Option<usize>,
    #[serde(skip)]
    pub owner: Option<RegionId>,
}

#[derive(Default)]
pub(crate) struct Times {
    /// Reading, placing and cutting the graph.
    pub load: Duration,
    /// Starting workers, connecting them and deriving link plans.
    pub setup: Duration,
    pub total: Duration,
}

impl Finished<'_> {
    /// A vertex's id as the input had it, and its side if vertices have one.
    fn plain_id(&self, vertex: usize) -> (&str, Option<Side>) {
        let id = self.ids.get(vertex);
        Side::of(id).filter(|_| self.has_sides).map_or((id, None), |(side, id)| (id, Some(side)))
    }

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
