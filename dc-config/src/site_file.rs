//! The TOML form of a site's settings.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::net::SocketAddr;
use std::num::NonZeroU16;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use pregion_tables::{InputError, TableOptions};
use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::Spanned;

use crate::duplicates::Duplicates;
use crate::place_map::Unplaced;
use crate::site::{DataSet, Metrics, Policy, SiteConfig, Source, Terms};
use crate::toml_file::TomlFile;

const VERSION: u32 = 1;
const MAX_EPSILON: f64 = 1e9;
const DEFAULT_MAX_EPSILON: f64 = 1.0;
const DEFAULT_KEY_DAYS: u16 = 7;
const SECONDS_PER_DAY: u64 = 24 * 60 * 60;
/// The presets with a proof of privacy. A site allows only these unless it lists others.
const PROVED_PIPELINES: [&str; 3] = ["private", "private-full", "monarch"];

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
    placement_columns: Vec<String>,
    placement_header: Option<bool>,
    unplaced: Option<String>,
    private_edges: Option<PathBuf>,
    total_epsilon: Option<Spanned<f64>>,
    public: bool,
    share_ids: bool,
    undirected: bool,
    directed: bool,
    keep_duplicates: bool,
    duplicates: Option<Spanned<String>>,
    adjacency: bool,
    no_labels: bool,
    vertex_weights: Option<PathBuf>,
    columns: Vec<String>,
    header: Option<bool>,
    decimal_comma: bool,
    decimal_point: bool,
    comments: Option<bool>,
    missing: Option<Spanned<String>>,
    ids: Option<Spanned<String>>,
    format: Option<Spanned<String>>,
    delimiter: Option<Spanned<String>>,
    encoding: Option<Spanned<String>>,
}

impl SiteConfig {
    /// Reads a site file. Paths in it are relative to its folder.
    pub fn load(path: &Path) -> Result<Self, InputError> {
        let toml = TomlFile::read(path)?;
        let file: File = toml.parse(VERSION)?;
        let folder = path.parent().unwrap_or(Path::new(""));

        let mut data = BTreeMap::new();
        let mut terms = BTreeMap::new();
        let mut files = BTreeMap::new();
        let mut shares_private_ids = BTreeMap::new();
        for (name, entry) in &file.data {
            let data_set = read_data_set(&toml, entry, folder)?;
            if matches!(data_set.source, Source::Private(_)) {
                shares_private_ids.insert(name.clone(), entry.get_ref().share_ids);
            } else {
                files.insert(name.clone(), data_set.source.path().to_owned());
                terms.insert(name.clone(), read_terms(&toml, entry)?);
            }
            data.insert(name.clone(), data_set);
        }

        let pipelines = file.pipelines.unwrap_or_else(|| PROVED_PIPELINES.map(String::from).into());
        let max_epsilon = match &file.max_epsilon {
            Some(epsilon) => read_epsilon(&toml, epsilon)?,
            None => DEFAULT_MAX_EPSILON,
        };
        let metrics = match &file.metrics {
            Some(address) if address.get_ref() == "off" => Metrics::Off,
            address => parse_optional(&toml, address)?.map_or(Metrics::Default, Metrics::At),
        };
        let max_probe_bytes_per_day = match &file.max_probe_gb_per_day {
            Some(gigabytes) => Some(gigabytes_to_bytes(&toml, gigabytes)?),
            None => None,
        };
        let key_days = file.keep_keys_days.map_or(DEFAULT_KEY_DAYS, NonZeroU16::get);
        let policy = Policy {
            pipelines: pipelines.into_iter().map(|name| resolve_pipeline(name, folder)).collect(),
            max_epsilon,
            allow_noise_seed: file.allow_noise_seed,
            allow_collection: file.allow_collection.unwrap_or(true),
            data: terms,
            files,
            shares_private_ids,
            max_probe_bytes_per_day,
            key_lifetime: Duration::from_secs(u64::from(key_days) * SECONDS_PER_DAY),
            ledger_copy: folder.join("ledger-copy"),
        };
        Ok(Self {
            region: file.region,
            listen: file.listen,
            state: folder.join(file.state.unwrap_or_else(|| "state".into())),
            metrics,
            threads: file.threads,
            policy,
            data,
        })
    }
}

/// A name with a dot or a slash is a path. Any other is a preset.
fn resolve_pipeline(name: String, folder: &Path) -> String {
    if name.contains(['.', '/']) { folder.join(name).display().to_string() } else { name }
}

fn read_terms(toml: &TomlFile, spanned: &Spanned<DataEntry>) -> Result<Terms, InputError> {
    let entry = spanned.get_ref();
    let Some(total) = &entry.total_epsilon else {
        return Err(toml.fault(spanned, "needs `total_epsilon`, the budget for all its jobs"));
    };
    Ok(Terms { total_epsilon: read_epsilon(toml, total)?, public: entry.public })
}

fn read_source(
    toml: &TomlFile,
    spanned: &Spanned<DataEntry>,
    folder: &Path,
) -> Result<Source, InputError> {
    let entry = spanned.get_ref();
    let has_graph_options = entry.undirected
        || entry.directed
        || entry.keep_duplicates
        || entry.vertex_weights.is_some();
    if has_graph_options && (entry.shard.is_some() || entry.private_edges.is_some()) {
        let cause = "`directed`, `undirected`, `keep_duplicates` and `vertex_weights` \
                     go only with `graph`";
        return Err(toml.fault(spanned, cause));
    }
    let has_placement_options = !entry.placement_columns.is_empty()
        || entry.placement_header.is_some()
        || entry.unplaced.is_some();
    if has_placement_options && entry.placement.is_none() {
        let cause =
            "`placement_columns`, `placement_header` and `unplaced` go only with `placement`";
        return Err(toml.fault(spanned, cause));
    }
    match (&entry.shard, &entry.graph, &entry.placement, &entry.private_edges) {
        (Some(shard), None, None, None) => Ok(Source::Shard(folder.join(shard))),
        (None, Some(graph), Some(placement), None) => {
            Ok(Source::Edges { graph: folder.join(graph), placement: folder.join(placement) })
        }
        (None, None, None, Some(edges)) => Ok(Source::Private(folder.join(edges))),
        _ => {
            let cause = "needs `shard`, or `graph` and `placement`, or `private_edges`";
            Err(toml.fault(spanned, cause))
        }
    }
}

fn read_data_set(
    toml: &TomlFile,
    spanned: &Spanned<DataEntry>,
    folder: &Path,
) -> Result<DataSet, InputError> {
    let entry = spanned.get_ref();
    if entry.directed && entry.undirected {
        return Err(toml.fault(spanned, "cannot be both `directed` and `undirected`"));
    }
    if entry.share_ids && entry.private_edges.is_none() {
        return Err(toml.fault(spanned, "`share_ids` goes only with `private_edges`"));
    }
    let source = read_source(toml, spanned, folder)?;
    let duplicates = read_duplicates(toml, entry, &source)?;
    let mut table = TableOptions::default();
    table.columns = entry.columns.clone();
    table.header = entry.header;
    table.decimal_comma = entry.decimal_comma;
    table.decimal_point = entry.decimal_point;
    table.comments = entry.comments;
    table.missing = parse_optional(toml, &entry.missing)?;
    table.ids = parse_optional(toml, &entry.ids)?;
    table.delimiter = parse_optional(toml, &entry.delimiter)?;
    table.encoding = parse_optional(toml, &entry.encoding)?;
    Ok(DataSet {
        source,
        format: parse_optional(toml, &entry.format)?,
        table,
        undirected: entry.undirected,
        directed: entry.directed,
        keep_duplicates: duplicates == Some(Duplicates::Keep),
        duplicates,
        adjacency: entry.adjacency,
        no_labels: entry.no_labels,
        vertex_weights: entry.vertex_weights.as_ref().map(|path| folder.join(path)),
        placement_columns: entry.placement_columns.clone(),
        placement_header: entry.placement_header,
        unplaced: entry.unplaced.as_deref().map(Unplaced::from),
    })
}

/// The rule that `duplicates` or `keep_duplicates` names.
fn read_duplicates(
    toml: &TomlFile,
    entry: &DataEntry,
    source: &Source,
) -> Result<Option<Duplicates>, InputError> {
    let Some(name) = &entry.duplicates else {
        return Ok(entry.keep_duplicates.then_some(Duplicates::Keep));
    };
    let rule = name.get_ref().parse().map_err(|cause| toml.fault(name, cause))?;
    let cause = match (source, rule) {
        (Source::Shard(_), _) => "a shard's `duplicates` is set by `cluster partition`",
        (Source::Private(_), Duplicates::Keep) => "peeling counts each private edge once",
        _ if entry.keep_duplicates && rule != Duplicates::Keep => {
            "`keep_duplicates` contradicts `duplicates`"
        }
        _ => return Ok(Some(rule)),
    };
    Err(toml.fault(name, cause))
}

fn parse_optional<T: FromStr<Err: Display>>(
    toml: &TomlFile,
    text: &Option<Spanned<String>>,
) -> Result<Option<T>, InputError> {
    let Some(text) = text else { return Ok(None) };
    text.get_ref().parse().map(Some).map_err(|cause| toml.fault(text, cause))
}

fn read_epsilon(toml: &TomlFile, value: &Spanned<f64>) -> Result<f64, InputError> {
    match *value.get_ref() {
        epsilon @ 0.0..=MAX_EPSILON => Ok(epsilon),
        _ => Err(toml.fault(value, format!("ε must be from 0 to {MAX_EPSILON:e}"))),
    }
}

fn gigabytes_to_bytes(toml: &TomlFile, value: &Spanned<f64>) -> Result<u64, InputError> {
    match *value.get_ref() {
        gigabytes @ 0.0.. => Ok((gigabytes * 1e9) as u64),
        _ => Err(toml.fault(value, "a number of gigabytes must be 0 or more")),
    }
}
