//! The flags and query lines of subgraph matching.

use std::path::{Path, PathBuf};
use std::time::Duration;

use pregion_engine::{Error, Input};
use pregion_graph::ReadOptions;
use pregion_outsource::{Anonymity, Attributed, Client, LabelFile, Limits, Outsourced};
use pregion_tables::path_on_disk;
use serde_json::{Value, json};

use super::common::Common;
use crate::cli::queries::{self, Queries};
use crate::error::refused;
use crate::output::text;

/// An answer is one line, which is held in memory.
const MAX_LISTED: u64 = 100_000;

/// For subgraph matching with (k, t)-privacy (TOGGLE and PGP)
///
/// The graph may also be a t/v/e file, which has its own labels.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pregion outsource build match --graph edges.csv --attributes people.csv --k 3 --out hosted"
)]
pub(crate) struct BuildOptions {
    /// A table with a header: the vertex, perhaps its type, and a column for each attribute
    #[arg(long, value_name = "FILE", conflicts_with = "keywords")]
    attributes: Option<PathBuf>,
    /// Rows of a vertex and its labels, or a JSON object from vertex to labels
    #[arg(long, value_name = "FILE")]
    keywords: Option<PathBuf>,
    /// Each vertex is one of so many twins
    #[arg(long, short, default_value_t = Anonymity::default().k)]
    k: u32,
    /// Each label is one of at least so many in its group
    #[arg(long, value_name = "N", default_value_t = Anonymity::default().group_size)]
    group_size: usize,
    /// How far a group may be from all of its attribute's labels [default: as far as evenly spaced groups are]
    #[arg(long, short)]
    t: Option<f64>,
    /// Attributes whose values have an order [default: those of only numbers, except `label`]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    numeric: Vec<String>,
    /// Attributes whose values have no order, though they are numbers
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    categorical: Vec<String>,
    #[command(flatten)]
    common: Common,
}

#[derive(clap::Args)]
#[command(next_help_heading = "For match")]
pub(crate) struct QueryOptions {
    /// List the matches, up to 100,000 unless --limit says otherwise
    #[arg(long)]
    matches: bool,
    /// End a query after so many matches
    #[arg(long, value_name = "N")]
    limit: Option<u64>,
    /// End a query after so long [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
}

impl BuildOptions {
    pub fn run(&self) -> Result<(), Error> {
        let mut anonymity = Anonymity::default();
        anonymity.k = self.k;
        anonymity.group_size = self.group_size;
        anonymity.t = self.t;
        anonymity.numeric = self.numeric.clone();
        anonymity.categorical = self.categorical.clone();
        let file = &self.common.graph;
        let attributes = self.attributes.as_deref().map(LabelFile::Attributes);
        let labels = attributes.or(self.keywords.as_deref().map(LabelFile::Keywords));
        self.common.build(|| {
            let path = file.path.as_deref().unwrap_or(Path::new("-"));
            let graph = Attributed::read(path, labels, &file.read_options(Input::Undirected)?)?;
            let vertices = text::counted(graph.ids().len() as u64, "vertex", "vertices");
            let edges = text::counted(graph.edge_count() as u64, "edge", "edges");
            let notes = text::bracketed(graph.notes());
            Ok((
                Outsourced::matching(&graph, &anonymity)?,
                format!("{vertices} and {edges}{notes}"),
            ))
        })
    }
}

impl QueryOptions {
    pub fn is_given(&self) -> bool {
        self.matches || self.limit.is_some() || self.time_limit.is_some()
    }

    pub fn answer(&self, client: &Client, line: &str, source: &Queries) -> Result<Value, Error> {
        let mut limits = Limits::default();
        limits.matches =
            self.limit.unwrap_or(if self.matches { MAX_LISTED } else { limits.matches });
        limits.time = self.time_limit.unwrap_or(limits.time);
        let pattern = read_pattern(line, source)?;
        let mut listed = Vec::new();
        let mut found = client.matches(&pattern, limits, |ids| {
            listed.extend(self.matches.then(|| Value::from_iter(ids)))
        })?;
        found.notes.extend_from_slice(pattern.notes());
        let mut answer = json!(found);
        if self.matches {
            answer["vertices"] = Value::from_iter(pattern.ids().iter());
            answer["matches"] = listed.into();
        }
        Ok(answer)
    }
}

/// A line is one path, or those of an edge list and its labels.
fn read_pattern(line: &str, source: &Queries) -> Result<Attributed, Error> {
    let mut options = ReadOptions::default();
    options.lacks_flags = true;
    options.table.encoding = source.encoding;
    let names = if path_on_disk(&source.locate(line)).exists() {
        vec![line.to_owned()]
    } else {
        queries::fields(line)?
    };
    match &Vec::from_iter(names.iter().map(|name| source.locate(name)))[..] {
        [graph] => Ok(Attributed::read(graph, None, &options)?),
        [graph, labels] => {
            Ok(Attributed::read(graph, Some(LabelFile::Keywords(labels)), &options)?)
        }
        _ => Err(refused("expected the path of a pattern, and perhaps that of its labels")),
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds")
}
