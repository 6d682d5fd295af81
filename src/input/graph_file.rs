//! A graph's file, and how to read it.

use std::path::{Path, PathBuf};

use clap::builder::BoolishValueParser;
use pregion_engine::{Error, Input};
use pregion_graph::{Duplicates, Graph, PlacementFile, ReadOptions};
use pregion_tables::{Delimiter, Encoding, GraphFormat, IdType, Missing};
use serde::{Serialize, Serializer};

use super::generator::Generator;
use super::requirements::read_options_for;
use crate::error::refused;

/// A graph's file and how to read it, with a field for each of the command line's graph flags.
#[derive(Debug, Clone, clap::Args, Serialize)]
#[command(next_help_heading = "Graph")]
#[non_exhaustive]
pub struct GraphFile {
    /// A table of edges, a file in a graph format such as GraphML, a folder of parts, or - for standard input [default: a generated graph]
    #[arg(id = "graph", long = "graph", value_name = "FILE")]
    #[serde(rename = "graph", serialize_with = "serialize_path")]
    pub(crate) path: Option<PathBuf>,
    /// edge-list, dimacs, gexf, gml, graphml, matrix-market, metis, networkx, node-link, pajek or sif [default: detected]
    #[arg(long, value_name = "NAME", requires = "graph")]
    #[serde(serialize_with = "serialize_as_text")]
    pub format: Option<GraphFormat>,
    /// The list of all vertices, isolated ones included
    #[arg(long, value_name = "FILE", requires = "graph")]
    #[serde(serialize_with = "serialize_path")]
    pub vertices: Option<PathBuf>,
    /// Each edge goes both ways [default: as the file declares]
    #[arg(long)]
    pub undirected: bool,
    /// What repeated edges become: first, sum, mean, min, max or keep [default: min for distances, mean for ratings, sum for other weights]
    #[arg(long, value_name = "RULE")]
    pub duplicates: Option<Duplicates>,
    /// Count an edge as often as it is listed, as --duplicates keep does
    #[arg(long)]
    pub keep_duplicates: bool,
    /// Each row is a vertex and then its neighbours
    #[arg(long, requires = "graph", conflicts_with = "columns")]
    pub adjacency: bool,
    /// Call vertices by the file's own numbers or ids, even if it has labels for them
    #[arg(long, requires = "graph")]
    pub no_labels: bool,
    /// The source, target and any weight column, by name or by position from 1
    #[arg(long, value_name = "A,B", value_delimiter = ',', requires = "graph")]
    pub columns: Vec<String>,
    /// Whether the first row is a header [default: detected]
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    pub header: Option<bool>,
    /// What separates fields: space, tab, `,`, `;`, `|` or `::` [default: detected]
    #[arg(long, value_name = "D")]
    #[serde(serialize_with = "serialize_as_text")]
    pub delimiter: Option<Delimiter>,
    /// A comma in a number is its decimal mark, even in 1,234 [default: detected]
    #[arg(long, requires = "graph")]
    pub decimal_comma: bool,
    /// A point in a number is its decimal mark, so that 1,234 has four digits [default: detected]
    #[arg(long, requires = "graph", conflicts_with = "decimal_comma")]
    pub decimal_point: bool,
    /// Whether a line that starts with # or % is a comment [default: yes, unless it could be an edge]
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true, requires = "graph")]
    pub comments: Option<bool>,
    /// Drop an edge with a value such as NA or NULL, or keep the word as an id [default: refuse it]
    #[arg(long, value_name = "drop|keep", requires = "graph")]
    #[serde(serialize_with = "serialize_as_text")]
    pub missing: Option<Missing>,
    /// Whether 11 and 11.0 are one id, as numbers are, or two [default: refuse the mixture]
    #[arg(long, value_name = "number|text", requires = "graph")]
    #[serde(serialize_with = "serialize_as_text")]
    pub ids: Option<IdType>,
    /// The encoding of files that are not UTF-8 or UTF-16, such as windows-1250
    #[arg(long, value_name = "NAME")]
    #[serde(serialize_with = "serialize_as_text")]
    pub encoding: Option<Encoding>,
    /// Each edge goes only the way that it is listed, whatever the file declares
    // Only some commands take this flag, so each of those declares it.
    #[arg(skip)]
    pub directed: bool,
    /// The run's placement, which says how to read `vertices` if that is the same file.
    #[arg(skip)]
    #[serde(skip)]
    pub(crate) placement: Option<Box<PlacementFile>>,
}

impl GraphFile {
    /// The file or folder of parts at `path`. Its format, header and delimiter are detected.
    pub fn new(path: impl AsRef<Path>) -> Self {
        Self {
            path: Some(path.as_ref().to_owned()),
            format: None,
            vertices: None,
            undirected: false,
            duplicates: None,
            keep_duplicates: false,
            adjacency: false,
            no_labels: false,
            columns: Vec::new(),
            header: None,
            delimiter: None,
            decimal_comma: false,
            decimal_point: false,
            comments: None,
            missing: None,
            ids: None,
            encoding: None,
            directed: false,
            placement: None,
        }
    }

    /// What to call the graph in messages and reports.
    pub(crate) fn name(&self, has_sides: bool) -> String {
        match &self.path {
            Some(path) => path.display().to_string(),
            None if has_sides => "generated ratings".to_owned(),
            None => "a generated social graph".to_owned(),
        }
    }

    /// The files that reading it opens.
    pub(crate) fn paths(&self) -> impl Iterator<Item = PathBuf> {
        self.path.iter().chain(&self.vertices).cloned()
    }

    /// Whether the vertex list is taken from the edges, and so can reveal one.
    pub(crate) fn derives_vertices(&self) -> bool {
        self.path.is_some() && self.vertices.is_none()
    }

    /// The rule for repeated edges that either flag names.
    pub(crate) fn chosen_duplicates(&self) -> Result<Option<Duplicates>, Error> {
        match (self.keep_duplicates, self.duplicates) {
            (false, chosen) => Ok(chosen),
            (true, None | Some(Duplicates::Keep)) => Ok(Some(Duplicates::Keep)),
            (true, Some(rule)) => {
                Err(refused(format!("--keep-duplicates contradicts --duplicates {rule}")))
            }
        }
    }

    /// How to read it for a job that needs this kind of `input`.
    pub(crate) fn read_options(&self, input: Input) -> Result<ReadOptions, Error> {
        if self.directed && self.undirected {
            return Err(refused("a graph cannot be read as both directed and undirected"));
        }
        let mut options = read_options_for(input, self.adjacency, self.undirected)?;
        options.format = self.format;
        options.as_listed = self.directed;
        options.shape.duplicates = self.chosen_duplicates()?;
        options.ignores_labels = self.no_labels;
        options.vertices = self.vertices.clone();
        options.placement = self.placement.as_deref().cloned();
        options.table.columns = self.columns.clone();
        options.table.header = self.header;
        options.table.delimiter = self.delimiter;
        options.table.decimal_comma = self.decimal_comma;
        options.table.decimal_point = self.decimal_point;
        options.table.comments = self.comments;
        options.table.missing = self.missing;
        options.table.ids = self.ids;
        options.table.encoding = self.encoding;
        Ok(options)
    }

    /// Reads the file. Where the flags named none, it generates a graph instead.
    pub(crate) fn read(&self, options: &ReadOptions) -> Result<Graph, Error> {
        let _span = tracing::info_span!("read graph").entered();
        match &self.path {
            Some(path) => Ok(Graph::read(path, options)?),
            None if options.has_sides && !options.counts_rows => {
                Err(refused("--bipartite needs a --graph"))
            }
            None => Generator::demonstration(options).graph(options),
        }
    }
}

pub(super) fn serialize_as_text<S: Serializer>(
    value: &Option<impl ToString>,
    out: S,
) -> Result<S::Ok, S::Error> {
    value.as_ref().map(ToString::to_string).serialize(out)
}

/// Serde refuses a path that is not UTF-8, and that must not cost the user the report.
pub(crate) fn serialize_path<S: Serializer>(
    path: &Option<PathBuf>,
    out: S,
) -> Result<S::Ok, S::Error> {
    serialize_as_text(&path.as_ref().map(|path| path.display()), out)
}
