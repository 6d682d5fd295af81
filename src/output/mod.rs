//! What the commands print and write.

pub(crate) mod chart;
pub(crate) mod files;
pub(crate) mod frame;
mod highlights;
pub(crate) mod html;
pub(crate) mod privacy;
pub(crate) mod report;
pub(crate) mod scores;
mod stale;
pub(crate) mod summary;
pub(crate) mod text;
pub(crate) mod topology;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use pregion_algorithms::peel::Rounds;
use pregion_dc_config::{RegionId, Topology};
use pregion_engine::{Column, Guarantee, Job, JobId, LinkUse, Outcome, Pipeline, Program, Scores};
use pregion_graph::{Ids, Placement, Side};

use crate::Accuracy;
use crate::cleanup::Scratch;
use crate::failure::Failure;

/// All that is known of a run once it is over.
pub(crate) struct Finished<'a> {
    pub venue: Venue,
    pub topology: &'a Topology,
    pub job: Job,
    pub program: &'a Program,
    pub pipeline: &'a Pipeline,
    pub graph_name: String,
    /// A cluster's master is not told.
    pub edges: Option<u64>,
    /// What the readers merged or passed over.
    pub notes: Vec<String>,
    pub outcome: Outcome,
    /// `None` if the results stayed in their regions.
    pub table: Option<ScoreTable>,
    pub guarantee: Guarantee,
    pub quality: Quality,
    pub peeled: Option<Peeled>,
    pub times: Times,
}

/// Where and how a job was run.
#[derive(Default)]
pub(crate) struct Venue {
    /// Every flag that is needed to repeat it.
    pub settings: serde_json::Value,
    pub regions_name: String,
    pub files: FileOptions,
    pub saved_in: Vec<PathBuf>,
    pub is_replayed: bool,
    /// Whether supersteps ran on a virtual clock.
    pub is_untimed: bool,
    /// Whether the vertex list came from the edges.
    pub derives_vertices: bool,
    /// The region whose private edges were added, if any were.
    pub owner: Option<RegionId>,
    /// The job's id, if it ran on separate hosts.
    pub cluster_job: Option<JobId>,
}

/// How results are written.
#[derive(Clone, Copy, Default, clap::Args, serde::Serialize)]
pub(crate) struct FileOptions {
    /// Write ids as they are, even those that a spreadsheet would run as formulas
    #[arg(long, help_heading = "Output")]
    pub raw_ids: bool,
    /// Also write the scores as scores.parquet
    #[arg(long, requires = "out", help_heading = "Output")]
    pub parquet: bool,
}

/// The result for each vertex.
pub(crate) struct ScoreTable {
    pub ids: Ids,
    /// Whether the vertices are users and items.
    pub has_sides: bool,
    pub placement: Placement,
    pub scores: Scores,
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
}

impl Peeled {
    /// Also returns each vertex's round, and whether it is dense.
    pub fn new(
        rounds: &Rounds,
        (first_dense, density): (u32, f64),
        peval_supersteps: u32,
    ) -> (Self, Scores) {
        let rows =
            rounds.rounds().iter().flat_map(|&round| [round.into(), (round >= first_dense).into()]);
        let vertices = rounds.rounds().iter().filter(|&&round| round >= first_dense).count();
        let scores = Scores::new(["round", "dense"].map(Column::value).into(), rows.collect());
        (Self { density, vertices, peval_supersteps, updated_vertices: None }, scores)
    }
}

#[derive(Default)]
pub(crate) struct Times {
    /// Reading, placing and cutting the graph.
    pub load: Duration,
    /// Starting workers, connecting them and deriving link plans.
    pub setup: Duration,
    pub total: Duration,
}

impl ScoreTable {
    /// A vertex's id as the input had it, and its side if vertices have one.
    fn plain_id(&self, vertex: usize) -> (&str, Option<Side>) {
        let id = self.ids.get(vertex);
        self.has_sides
            .then(|| Side::of(id))
            .flatten()
            .map_or((id, None), |(side, id)| (id, Some(side)))
    }
}

impl Finished<'_> {
    /// Fills the staged folder, if there is one, and publishes it. The run began at `start`.
    pub fn save(&mut self, out: Option<&Scratch>, start: Instant) -> Result<(), Failure> {
        if let Some((out, table)) = out.zip(self.table.as_ref()) {
            let _span = tracing::info_span!("write scores").entered();
            files::write(out, "scores.csv", |file| {
                scores::write(file, table, &self.job.regions, self.venue.files.raw_ids)
            })?;
            if self.venue.files.parquet {
                files::write(out, "scores.parquet", |file| {
                    scores::frame(table, &self.job.regions).write_parquet(file)
                })?;
            }
        }
        self.times.total = start.elapsed();
        let Some(out) = out else { return Ok(()) };
        files::write(out, "report.json", |file| report::write(file, self))?;
        files::write(out, "report.html", |file| file.write_all(html::report(self).as_bytes()))?;
        files::publish_as(out, files::Outputs::Job)
    }

    /// How many vertices each region has.
    fn vertices(&self) -> Vec<u64> {
        let Some(table) = &self.table else { return self.outcome.vertices.clone() };
        let mut counts = vec![0; self.job.regions.count()];
        table.placement.regions().iter().for_each(|region| counts[region.index()] += 1);
        counts
    }

    fn wan_total(&self, bytes: impl Fn(&LinkUse) -> u64) -> u64 {
        self.outcome.links.iter().map(bytes).fold(0, u64::saturating_add)
    }

    /// Providers charge for every byte that leaves, set-up included.
    fn link_cost_usd(&self, link: &LinkUse) -> f64 {
        link.wire_bytes.saturating_add(link.setup_bytes) as f64 / 1e9
            * self.topology.link(link.from, link.to).usd_per_gb
    }

    fn cost_usd(&self) -> f64 {
        self.outcome.links.iter().fold(0.0, |total, link| total + self.link_cost_usd(link))
    }
}
