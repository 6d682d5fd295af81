//! A site is one region's installation. Its settings say where its worker runs, what data it holds,
//! and what jobs it accepts.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::num::NonZeroU16;
use std::path::{Path, PathBuf};
use std::time::Duration;

use pregion_tables::{GraphFormat, TableOptions};

use crate::duplicates::Duplicates;
use crate::place_map::Unplaced;

/// One region's settings. Relative paths have been resolved against the site file's folder.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SiteConfig {
    /// The region's name.
    pub region: String,
    /// Where the worker listens, if not on every interface at its advertised port.
    pub listen: Option<SocketAddr>,
    /// The folder for the ledger, the log, checkpoints and results.
    pub state: PathBuf,
    /// Where metrics are served.
    pub metrics: Metrics,
    /// How many threads compute, if not one per core.
    pub threads: Option<NonZeroU16>,
    /// What a job may ask for.
    pub policy: Policy,
    /// Where each data set is.
    pub data: BTreeMap<String, DataSet>,
}

/// Where a worker serves its metrics.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Metrics {
    /// On loopback, at the usual port.
    Default,
    /// At this address.
    At(SocketAddr),
    /// Nowhere.
    Off,
}

/// What a region allows. No master can override it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Policy {
    /// The pipelines that a job may use: names of presets, or paths of files.
    pub pipelines: Vec<String>,
    /// The most privacy budget, ε, that one job may spend.
    pub max_epsilon: f64,
    /// Whether noise may be repeatable, which voids the guarantee.
    pub allow_noise_seed: bool,
    /// Whether the master may fetch the region's results, from which it can read edges.
    pub allow_collection: bool,
    /// The terms for each data set that jobs may run on.
    pub data: BTreeMap<String, Terms>,
    /// The file or folder that holds each of those. Names for one file share a budget.
    pub files: BTreeMap<String, PathBuf>,
    /// For each set of private edges, whether the ids that only it has may be collected.
    pub shares_private_ids: BTreeMap<String, bool>,
    /// The most bytes that probes of the links may send in 24 hours, if there is a limit.
    pub max_probe_bytes_per_day: Option<u64>,
    /// How long the key and checkpoints of an unfinished job are kept after its last activity.
    pub key_lifetime: Duration,
    /// The folder for a copy of the budget ledger. It is beside the site file, so that spent budget
    /// is remembered even if the state folder is lost.
    pub ledger_copy: PathBuf,
}

/// What may be done with one data set.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Terms {
    /// The most privacy budget, ε, that all jobs together may spend.
    pub total_epsilon: f64,
    /// Whether its edges may be handed to another region, for peeling.
    pub public: bool,
}

/// A region's files for one data set.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct DataSet {
    /// Where the edges are.
    pub source: Source,
    /// The format of a file of them, or `None` to detect it.
    pub format: Option<GraphFormat>,
    /// How to read a text file of them.
    pub table: TableOptions,
    /// Each edge goes both ways.
    pub undirected: bool,
    /// Each edge goes only the way that it is listed, whatever the file declares.
    pub directed: bool,
    /// An edge counts as often as it is listed.
    pub keep_duplicates: bool,
    /// What repeated edges become, or `None` to let each job choose.
    pub duplicates: Option<Duplicates>,
    /// Each row is a vertex and then its neighbours.
    pub adjacency: bool,
    /// Vertices go by the file's own numbers or ids, even if it has labels for them.
    pub no_labels: bool,
    /// Rows of a vertex and its own weight, for Fraudar.
    pub vertex_weights: Option<PathBuf>,
    /// The placement's columns of ids and of places, or none to detect them.
    pub placement_columns: Vec<String>,
    /// Whether the placement's first row is a header, or `None` to detect that.
    pub placement_header: Option<bool>,
    /// What becomes of a listed vertex with no place, or `None` if that is an error.
    pub unplaced: Option<Unplaced>,
}

/// Where a data set's edges are.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Source {
    /// In a stored shard.
    Shard(PathBuf),
    /// In a file of the edges that touch the region.
    Edges {
        /// That file.
        graph: PathBuf,
        /// The place of each own vertex and of each neighbour.
        placement: PathBuf,
    },
    /// In a file of edges that only this region knows, to be joined to a public graph.
    Private(PathBuf),
}

impl Source {
    /// The file or folder with the edges.
    pub fn path(&self) -> &Path {
        let (Self::Shard(path) | Self::Edges { graph: path, .. } | Self::Private(path)) = self;
        path
    }
}
