//! What a runner knows once its job is over.

use std::path::PathBuf;
use std::time::Duration;

use pregion_algorithms::peel::Rounds;
use pregion_dc_config::{RegionId, Topology};
use pregion_engine::{Column, Guarantee, Job, JobId, Outcome, Pipeline, Program, Scores};
use serde::{Serialize, Serializer};
use serde_json::json;

use super::recommendations::RecommendationRequest;
use super::scores::ScoreTable;
use crate::accuracy::Accuracy;
use crate::ranking::RankingAccuracy;

/// All that a report is made from.
pub(crate) struct FinishedRun<'a> {
    pub info: RunInfo,
    pub job: Job,
    pub program: &'a Program,
    pub pipeline: &'a Pipeline,
    pub guarantee: Guarantee,
    /// Every setting of the runner that is needed to repeat the run.
    pub settings: serde_json::Value,
    /// A cluster's master is not told.
    pub edges: Option<u64>,
    /// What the readers merged or passed over.
    pub notes: Vec<String>,
    pub outcome: Outcome,
    pub scores: ScoreTable,
    pub quality: Quality,
    pub dense_subgraph: Option<DenseSubgraph>,
    pub recommendations: Option<RecommendationRequest>,
    /// Only `load` and `setup` are known yet.
    pub times: Times,
}

/// Where and how a job was run.
#[derive(Debug, Clone)]
pub(crate) struct RunInfo {
    pub graph_name: String,
    pub topology: Topology,
    pub location: Location,
    pub vertex_list: VertexList,
    /// The region whose private edges were added, if any were.
    pub owner: Option<RegionId>,
    pub files: FileOptions,
    /// The folders that the run itself wrote to.
    pub saved_in: Vec<PathBuf>,
    /// Files that the run may have read, which saving must never remove.
    pub inputs: Vec<PathBuf>,
}

/// Where the regions ran.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Location {
    InProcess,
    LocalProcesses { is_wan_replayed: bool },
    Cluster(JobId),
}

impl Location {
    pub fn cluster_job(self) -> Option<JobId> {
        match self {
            Self::Cluster(id) => Some(id),
            _ => None,
        }
    }

    pub fn is_cluster(self) -> bool {
        self.cluster_job().is_some()
    }

    pub fn is_wan_replayed(self) -> bool {
        self == Self::LocalProcesses { is_wan_replayed: true }
    }
}

/// Where the list of vertices came from. The proof of privacy takes it to be public.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum VertexList {
    /// A file of its own, or a generator.
    Given,
    FromEdges,
    /// The caller made the graph.
    Unknown,
}

/// How results are written.
#[derive(Debug, Clone, Copy, Default, clap::Args, Serialize)]
pub(crate) struct FileOptions {
    /// Write ids as they are, even those that a spreadsheet would run as formulas
    #[arg(long, help_heading = "Output")]
    pub raw_ids: bool,
    /// Also write the scores as scores.parquet
    #[arg(long, requires = "out", help_heading = "Output")]
    pub parquet: bool,
}

/// How long each part of a run took.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Times {
    /// Reading the graph, placing its vertices and cutting it into shards.
    #[serde(rename = "load_s", serialize_with = "serialize_seconds")]
    pub load: Duration,
    /// Starting workers, connecting them and deriving link plans.
    #[serde(rename = "setup_s", serialize_with = "serialize_seconds")]
    pub setup: Duration,
    /// The supersteps.
    #[serde(rename = "compute_s", serialize_with = "serialize_seconds")]
    pub compute: Duration,
    /// The whole run, with any comparison and any scores that it saved.
    #[serde(rename = "total_s", serialize_with = "serialize_seconds")]
    pub total: Duration,
}

fn serialize_seconds<S: Serializer>(time: &Duration, out: S) -> Result<S::Ok, S::Error> {
    time.as_secs_f64().serialize(out)
}

/// How good a run's scores are.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Quality {
    /// The pipeline is exact, the run was on a cluster, or no comparison was wanted.
    Unmeasured,
    /// The first column was compared with that of the exact result.
    Compared(Accuracy),
    /// A model of ratings was scored on test ratings.
    #[non_exhaustive]
    Tested {
        /// The root of the mean squared error, if there were any test ratings.
        rmse: Option<f64>,
        /// The same for the exact result, if that was computed.
        exact_rmse: Option<f64>,
        /// How many test ratings there were.
        test_rows: usize,
        /// How many of them have a user or an item with no training rating.
        cold_rows: usize,
    },
    /// A model of implicit feedback was scored by where it ranks each user's test items.
    #[non_exhaustive]
    Ranked {
        /// How well it does, if there were any test rows.
        accuracy: Option<RankingAccuracy>,
        /// The same for the exact result, if that was computed.
        exact_accuracy: Option<RankingAccuracy>,
        /// How many users' rankings were scored.
        test_users: usize,
        /// How many pairs of a user and an item there were to test on.
        test_rows: usize,
        /// How many of them have a user or an item with no training row.
        cold_rows: usize,
    },
}

/// Every variant has the four fields of [`Accuracy`], so that readers need not test for them.
impl Serialize for Quality {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let fields = match self {
            Self::Compared(accuracy) => json!(accuracy),
            Self::Unmeasured => {
                json!({ "precision": null, "are": null, "are_skipped": null, "rmse": null })
            }
            Self::Tested { rmse, exact_rmse, test_rows, cold_rows } => json!({
                "precision": null,
                "are": null,
                "are_skipped": null,
                "rmse": rmse,
                "exact_rmse": exact_rmse,
                "test_rows": test_rows,
                "cold_rows": cold_rows,
            }),
            Self::Ranked { accuracy, exact_accuracy, test_users, test_rows, cold_rows } => json!({
                "precision": null,
                "are": null,
                "are_skipped": null,
                "rmse": null,
                "ndcg_at_10": accuracy.map(|accuracy| accuracy.ndcg),
                "precision_at_10": accuracy.map(|accuracy| accuracy.precision),
                "exact_ndcg_at_10": exact_accuracy.map(|exact| exact.ndcg),
                "exact_precision_at_10": exact_accuracy.map(|exact| exact.precision),
                "test_users": test_users,
                "test_rows": test_rows,
                "cold_rows": cold_rows,
            }),
        };
        fields.serialize(out)
    }
}

/// The densest subgraph that peeling found. The scores' column `dense` marks its vertices.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DenseSubgraph {
    /// Its density, by the run's metric.
    pub density: f64,
    /// How many vertices it has.
    pub vertices: usize,
    /// The supersteps spent on the public graph, or 0 if its stored result was used.
    pub peval_supersteps: u32,
    /// How many vertices the private edges woke, if any were added on this machine.
    pub updated_vertices: Option<usize>,
}

impl DenseSubgraph {
    /// The vertices that were peeled in `first_dense_round` or later. It also returns the scores:
    /// each vertex's round, and whether it is one of them.
    pub(crate) fn new(
        rounds: &Rounds,
        first_dense_round: u32,
        density: f64,
        peval_supersteps: u32,
    ) -> (Self, Scores) {
        let is_dense = |round: u32| round >= first_dense_round;
        let rows = rounds.rounds().iter().flat_map(|&round| [round.into(), is_dense(round).into()]);
        let scores = Scores::new(["round", "dense"].map(Column::value).into(), rows.collect());
        let vertices = rounds.rounds().iter().filter(|&&round| is_dense(round)).count();
        (Self { density, vertices, peval_supersteps, updated_vertices: None }, scores)
    }
}
