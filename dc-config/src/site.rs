//! A region's own file: where its worker runs, what data it holds, and what jobs it takes.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::num::NonZeroU16;
use std::path::{Path, PathBuf};
use std::time::Duration;

use pregion_tables::{InputError, TableOptions};
use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::Spanned;

use crate::TomlFile;

const VERSION: u32 = 1;
const LARGEST_EPSILON: f64 = 1e9;
const DEFAULT_KEY_DAYS: u16 = 7;
const SECONDS_PER_DAY: u64 = 24 * 60 * 60;
/// The presets with a proof.
const PROVED_PIPELINES: [&str; 3] = ["private", "private-full", "monarch"];

/// One region's settings. Paths are ready to open.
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
    /// Presets, or paths of pipeline files.
    pub pipelines: Vec<String>,
    /// The most that one job may spend.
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
    /// The most that measuring links may send in 24 hours, if there is a limit.
    pub max_probe_bytes_per_day: Option<u64>,
    /// How long the key and checkpoints of an unfinished job are kept once it is left alone.
    pub key_lifetime: Duration,
    /// The folder in the kit for a copy of the ledger, which outlasts the state folder.
    pub ledger_copy: PathBuf,
}

/// What may be done with one data set.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Terms {
    /// The most that all jobs together may spend.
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
    /// How to read a text file of them.
    pub table: TableOptions,
    /// Each edge goes both ways.
    pub undirected: bool,
    /// Each edge goes only the way that it is listed, whatever the file declares.
    pub directed: bool,
    /// An edge counts as often as it is listed.
    pub keep_duplicates: bool,
    /// Each row is a vertex and then its neighbours.
    pub adjacency: bool,
    /// A Pajek file's vertices go by their numbers.
    pub no_labels: bool,
    /// Rows of a vertex and its own weight, for Fraudar.
    pub vertex_weights: Option<PathBuf>,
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
        /// The region of each own vertex and of each neighbour.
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

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "version")]
    _version: Option<IgnoredAny>,
    region: String,
    listen: Option<SocketAddr>,
    state: Option<PathBuf>,
    metrics: Option<Spanned<String>>,
    threads: Option<NonZeroU16>,
    pipelines: Option<Vec<String>>,
    max_epsilon: Option<Spanned<f64>>,
    #[serde(default)]
    allow_noise_seed: bool,
    allow_collection: Option<bool>,
    max_probe_gb_per_day: Option<Spanned<f64>>,
    keep_keys_days: Option<NonZeroU16>,
    #[serde(default)]
    data: BTreeMap<String, Spanned<DataEntry>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct DataEntry {
    shard: Option<PathBuf>,
    graph: Option<PathBuf>,
    placement: Option<PathBuf>,
    private_edges: Option<PathBuf>,
    total_epsilon: Option<Spanned<f64>>,
    public: bool,
    share_ids: bool,
    undirected: bool,
    directed: bool,
    keep_duplicates: bool,
    adjacency: bool,
    no_labels: bool,
    vertex_weights: Option<PathBuf>,
    columns: Vec<String>,
    header: Option<bool>,
    decimal_comma: bool,
    delimiter: Option<Spanned<String>>,
    encoding: Option<Spanned<String>>,
}

impl SiteConfig {
    /// Reads a site file. Paths in it are relative to its folder.
    pub fn load(path: &Path) -> Result<Self, InputError> {
        let source = TomlFile::read(path)?;
        let file: File = source.parse(VERSION)?;
        let folder = path.parent().unwrap_or(Path::new(""));
        let (mut data, mut terms) = (BTreeMap::new(), BTreeMap::new());
        let (mut files, mut shares_private_ids) = (BTreeMap::new(), BTreeMap::new());
        for (name, entry) in &file.data {
            let set = data_set(&source, entry, folder)?;
            if matches!(set.source, Source::Private(_)) {
                shares_private_ids.insert(name.clone(), entry.get_ref().share_ids);
            } else {
                files.insert(name.clone(), set.source.path().to_owned());
                let total = entry.get_ref().total_epsilon.as_ref().ok_or_else(|| {
                    source.fault(entry, "needs `total_epsilon`, the budget for all its jobs")
                })?;
                let (total_epsilon, public) = (epsilon(&source, total)?, entry.get_ref().public);
                terms.insert(name.clone(), Terms { total_epsilon, public });
            }
            data.insert(name.clone(), set);
        }
        let locate = |name: String| match name.contains(['.', '/']) {
            true => folder.join(name).display().to_string(),
            false => name,
        };
        let pipelines = file.pipelines.unwrap_or_else(|| PROVED_PIPELINES.map(String::from).into());
        let max_epsilon = file.max_epsilon.map_or(Ok(1.0), |most| epsilon(&source, &most))?;
        let probe_limit = file.max_probe_gb_per_day.map(|most| gigabytes(&source, &most));
        let key_days = file.keep_keys_days.map_or(DEFAULT_KEY_DAYS, NonZeroU16::get);
        Ok(Self {
            region: file.region,
            listen: file.listen,
            state: folder.join(file.state.unwrap_or_else(|| "state".into())),
            metrics: match &file.metrics {
                Some(place) if place.get_ref() == "off" => Metrics::Off,
                place => parsed(&source, place)?.map_or(Metrics::Default, Metrics::At),
            },
            threads: file.threads,
            policy: Policy {
                pipelines: pipelines.into_iter().map(locate).collect(),
                max_epsilon,
                allow_noise_seed: file.allow_noise_seed,
                allow_collection: file.allow_collection.unwrap_or(true),
                data: terms,
                files,
                shares_private_ids,
                max_probe_bytes_per_day: probe_limit.transpose()?,
                key_lifetime: Duration::from_secs(u64::from(key_days) * SECONDS_PER_DAY),
                ledger_copy: folder.join("ledger-copy"),
            },
            data,
        })
    }
}

fn data_set(
    file: &TomlFile,
    spanned: &Spanned<DataEntry>,
    folder: &Path,
) -> Result<DataSet, InputError> {
    let entry = spanned.get_ref();
    let locate = |path: &Option<PathBuf>| path.as_ref().map(|path| folder.join(path));
    let paths = [&entry.shard, &entry.graph, &entry.placement, &entry.private_edges].map(locate);
    let shapes_graph = entry.undirected
        || entry.directed
        || entry.keep_duplicates
        || entry.vertex_weights.is_some();
    if entry.directed && entry.undirected {
        return Err(file.fault(spanned, "cannot be both `directed` and `undirected`"));
    }
    if entry.share_ids && entry.private_edges.is_none() {
        return Err(file.fault(spanned, "`share_ids` goes only with `private_edges`"));
    }
    let source = match paths {
        [Some(_), ..] | [.., Some(_)] if shapes_graph => {
            let cause = "`directed`, `undirected`, `keep_duplicates` and `vertex_weights` go only with `graph`";
            return Err(file.fault(spanned, cause));
        }
        [Some(shard), None, None, None] => Source::Shard(shard),
        [None, Some(graph), Some(placement), None] => Source::Edges { graph, placement },
        [None, None, None, Some(edges)] => Source::Private(edges),
        _ => {
            let cause = "needs `shard`, or `graph` and `placement`, or `private_edges`";
            return Err(file.fault(spanned, cause));
        }
    };
    let mut table = TableOptions::default();
    (table.columns, table.header) = (entry.columns.clone(), entry.header);
    table.decimal_comma = entry.decimal_comma;
    table.delimiter = parsed(file, &entry.delimiter)?;
    table.encoding = parsed(file, &entry.encoding)?;
    Ok(DataSet {
        source,
        table,
        undirected: entry.undirected,
        directed: entry.directed,
        keep_duplicates: entry.keep_duplicates,
        adjacency: entry.adjacency,
        no_labels: entry.no_labels,
        vertex_weights: locate(&entry.vertex_weights),
    })
}

fn parsed<T: std::str::FromStr<Err: std::fmt::Display>>(
    file: &TomlFile,
    text: &Option<Spanned<String>>,
) -> Result<Option<T>, InputError> {
    let parse = |text: &Spanned<String>| text.get_ref().parse().map_err(|e| file.fault(text, e));
    text.as_ref().map(parse).transpose()
}

fn epsilon(file: &TomlFile, value: &Spanned<f64>) -> Result<f64, InputError> {
    match *value.get_ref() {
        epsilon @ 0.0..=LARGEST_EPSILON => Ok(epsilon),
        _ => Err(file.fault(value, format!("ε must be from 0 to {LARGEST_EPSILON:e}"))),
    }
}

/// In bytes.
fn gigabytes(file: &TomlFile, value: &Spanned<f64>) -> Result<u64, InputError> {
    match *value.get_ref() {
        gigabytes @ 0.0.. => Ok((gigabytes * 1e9) as u64),
        _ => Err(file.fault(value, "a number of gigabytes must be 0 or more")),
    }
}
