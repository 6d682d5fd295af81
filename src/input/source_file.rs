//! A file that lists the sources of a personalised PageRank.

use std::path::{Path, PathBuf};

use clap::builder::BoolishValueParser;
use pregion_algorithms::PageRank;
use pregion_engine::Error;
use pregion_graph::{Ids, SourceRows};
use pregion_tables::{InputError, TableOptions, quoted};
use serde::Serialize;

use super::graph_file::serialize_path;
use crate::error::refused;

/// The sources travel in a job's settings. This leaves room for the rest of the job in its offer,
/// which may have 2 MiB.
const MAX_SETTINGS_BYTES: usize = 2_000_000;
const MISSING_IDS_SHOWN: usize = 3;

/// A table of the vertices that [`PageRank`] jumps to: one on each row, with a weight or without.
#[derive(Debug, Clone, clap::Args, Serialize)]
#[command(next_help_heading = "Sources")]
#[non_exhaustive]
pub struct SourceFile {
    /// Personalise: jump to the vertex on each row, in proportion to any weight beside it. Every region is told them
    #[arg(
        id = "source_file",
        long = "source-file",
        value_name = "FILE",
        conflicts_with = "sources"
    )]
    #[serde(rename = "source_file", serialize_with = "serialize_path")]
    pub(crate) path: Option<PathBuf>,
    /// That file's column of ids and any column of weights, by name or by position from 1
    #[arg(id = "source_columns", long = "source-columns", value_name = "ID[,WEIGHT]")]
    #[arg(value_delimiter = ',', requires = "source_file")]
    #[serde(rename = "source_columns")]
    pub columns: Vec<String>,
    /// Whether that file's first row is a header [default: detected]
    #[arg(id = "source_header", long = "source-header", value_name = "yes|no")]
    #[arg(value_parser = BoolishValueParser::new(), hide_possible_values = true, requires = "source_file")]
    #[serde(rename = "source_header")]
    pub header: Option<bool>,
}

impl SourceFile {
    /// The file at `path`. Its format, header and columns are detected.
    pub fn new(path: impl AsRef<Path>) -> Self {
        Self { path: Some(path.as_ref().to_owned()), columns: Vec::new(), header: None }
    }

    /// Reads the file into the settings of `pagerank`. `graph_table` has the options of the graph's
    /// own file. `None` if the flags named no file.
    pub(crate) fn personalise(
        &self,
        pagerank: &mut PageRank,
        graph_table: &TableOptions,
    ) -> Result<Option<SourceList>, Error> {
        let Some(path) = &self.path else { return Ok(None) };
        if !pagerank.sources.is_empty() {
            return Err(refused("give either `sources` or a source file"));
        }
        let rows = SourceRows::read(path, graph_table, &self.columns, self.header)?;
        pagerank.sources.clone_from(&rows.ids);
        pagerank.source_weights.clone_from(&rows.weights);
        let settings = serde_json::to_vec(pagerank).map_err(Error::system("record the sources"))?;
        if settings.len() > MAX_SETTINGS_BYTES {
            let cause = "its ids and weights are past the limit of 2 MB";
            return Err(InputError::in_file(path, cause).into());
        }
        Ok(Some(SourceList { file: self.clone(), rows }))
    }
}

/// A source file that has been read.
#[derive(Clone)]
pub(crate) struct SourceList {
    file: SourceFile,
    rows: SourceRows,
}

impl SourceList {
    /// How it was read, for the summary.
    pub fn notes(&self) -> impl Iterator<Item = String> {
        // A cluster's master has no list of vertices to check the heading against.
        let of_header = self.rows.doubtful_heading.as_ref().map(|heading| {
            format!(
                "took {} for a header; if it is a vertex, give --source-header no",
                quoted(heading)
            )
        });
        self.rows.notes.iter().cloned().chain(of_header).map(|note| format!("sources: {note}"))
    }

    /// Adds the file's flags to the `settings` of a report.
    pub fn record(&self, settings: &mut serde_json::Value) {
        if let serde_json::Value::Object(flags) = serde_json::json!(self.file) {
            flags.into_iter().for_each(|(flag, value)| settings[flag] = value);
        }
    }

    /// Refuses a source that the graph lacks, and a supposed header that is one of its vertices.
    pub fn check(&self, ids: &Ids, graph_name: &str) -> Result<(), Error> {
        let path = self.file.path.clone().unwrap_or_default();
        if let Some(heading) = &self.rows.doubtful_heading
            && ids.find(heading).is_some()
        {
            let cause = format!(
                "{} could be a header or the vertex of that name; say whether it is a header with \
                 --source-header yes or no",
                quoted(heading)
            );
            return Err(InputError::in_file(path, cause).into());
        }

        let mut missing = Vec::from_iter(self.rows.ids.iter().filter(|id| ids.find(id).is_none()));
        missing.dedup();
        if missing.is_empty() {
            return Ok(());
        }
        let shown = Vec::from_iter(missing.iter().take(MISSING_IDS_SHOWN).map(quoted)).join(", ");
        let mut cause = format!("{graph_name} has no vertex {shown} ({} in all)", missing.len());
        let first = &self.rows.first_id;
        if !self.rows.has_header && self.file.header.is_none() && missing == [first] {
            cause += "; if that first row is a header and no id, give --source-header yes";
        } else {
            cause += "; a vertex with no edge needs --vertices";
        }
        Err(InputError::in_file(path, cause).into())
    }
}
