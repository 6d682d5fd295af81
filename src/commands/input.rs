//! The flags that say where a graph comes from and how to read it.

use std::path::PathBuf;

use clap::builder::BoolishValueParser;
use pregion_engine::Input as Needs;
use pregion_graph::{Graph, ReadOptions, Rows};
use pregion_tables::{Delimiter, Encoding};
use serde::Serialize;

use super::generate::Generator;
use crate::failure::Failure;

#[derive(clap::Args, Serialize)]
#[command(next_help_heading = "Graph")]
pub(crate) struct Input {
    /// An edge list, Matrix Market, Pajek or Parquet file, a folder of parts, or - for standard input [default: a generated graph]
    #[arg(long, value_name = "FILE")]
    #[serde(serialize_with = "lossy_path")]
    pub graph: Option<PathBuf>,
    /// The list of all vertices, isolated ones included
    #[arg(long, value_name = "FILE", requires = "graph")]
    #[serde(serialize_with = "lossy_path")]
    pub vertices: Option<PathBuf>,
    /// Each edge goes both ways [default: as the file declares]
    #[arg(long)]
    pub undirected: bool,
    /// Count an edge as often as it is listed
    #[arg(long)]
    pub keep_duplicates: bool,
    /// Each row is a vertex and then its neighbours
    #[arg(long, requires = "graph", conflicts_with = "columns")]
    pub adjacency: bool,
    /// Call a Pajek file's vertices by their numbers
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
    #[serde(serialize_with = "displayed")]
    pub delimiter: Option<Delimiter>,
    /// A comma in a number is its decimal mark, even in 1,234 [default: detected]
    #[arg(long, requires = "graph")]
    pub decimal_comma: bool,
    /// The encoding of files that are not UTF-8 or UTF-16, such as windows-1250
    #[arg(long, value_name = "NAME")]
    #[serde(serialize_with = "displayed")]
    pub encoding: Option<Encoding>,
}

impl Input {
    /// What to call the graph.
    pub fn name(&self, has_sides: bool) -> String {
        match &self.graph {
            Some(path) => path.display().to_string(),
            None if has_sides => "generated ratings".to_owned(),
            None => "a generated social graph".to_owned(),
        }
    }

    /// Whether any flag was given that does not itself ask for --graph.
    pub fn has_flags(&self) -> bool {
        self.undirected
            || self.keep_duplicates
            || self.header.is_some()
            || self.delimiter.is_some()
            || self.encoding.is_some()
    }

    pub fn load(&self, options: &ReadOptions) -> Result<Graph, Failure> {
        let _span = tracing::info_span!("read graph").entered();
        match &self.graph {
            Some(path) => Ok(Graph::read(path, options)?),
            None if options.has_sides => {
                Err(Failure::BadInput("--bipartite needs a --graph".to_owned()))
            }
            None => Generator::usual(options.rows).graph(options),
        }
    }

    pub fn read_options(&self, needs: Needs) -> Result<ReadOptions, Failure> {
        let mut options = rows_for(needs, self.adjacency, self.undirected)?;
        options.shape.keep_duplicates = self.keep_duplicates;
        options.ignores_labels = self.no_labels;
        options.vertices = self.vertices.clone();
        options.table.columns = self.columns.clone();
        options.table.header = self.header;
        options.table.delimiter = self.delimiter;
        options.table.decimal_comma = self.decimal_comma;
        options.table.encoding = self.encoding;
        Ok(options)
    }
}

/// How to read a file for a job that `needs` this kind of graph.
pub(crate) fn rows_for(
    needs: Needs,
    adjacency: bool,
    undirected: bool,
) -> Result<ReadOptions, Failure> {
    let refuse = |cause: &str| Err(Failure::BadInput(cause.to_owned()));
    let mut options = ReadOptions::default();
    options.rows = match needs {
        Needs::Weighted | Needs::Ratings if adjacency => {
            return refuse("--adjacency lists have no weights, and this job needs them");
        }
        Needs::Ratings if undirected => return refuse("--undirected has no meaning for ratings"),
        Needs::Ratings => Rows::Ratings,
        Needs::Weighted => Rows::WeightedEdges,
        _ if adjacency => Rows::Adjacency,
        Needs::Peeled { keeps_weights: true, .. } => Rows::EdgesWithAnyWeights,
        _ => Rows::Edges,
    };
    options.shape.undirected = undirected || needs.is_undirected();
    options.has_sides = needs != Needs::Ratings && needs.has_sides();
    Ok(options)
}

fn displayed<S: serde::Serializer>(
    value: &Option<impl ToString>,
    out: S,
) -> Result<S::Ok, S::Error> {
    value.as_ref().map(ToString::to_string).serialize(out)
}

/// A path need not be UTF-8, and that must not cost the user the report.
pub(crate) fn lossy_path<S: serde::Serializer>(
    path: &Option<PathBuf>,
    out: S,
) -> Result<S::Ok, S::Error> {
    displayed(&path.as_ref().map(|path| path.display()), out)
}
