//! What each format with a syntax of its own provides.

use pregion_tables::{GraphFormat, InputError, TextStream};

use crate::graph::Graph;
use crate::read::options::{ReadOptions, Rows};

/// A format that is more than a table of edges.
pub(super) struct Format {
    /// What `--format` calls it.
    pub name: GraphFormat,
    /// What messages call it.
    pub title: &'static str,
    /// Which parts of the file are taken for edges, for the user's summary.
    pub layout: &'static str,
    /// Whether its edges have named attributes, among which `--columns` chooses the weight.
    pub has_attributes: bool,
    pub detect: fn(&TextStream, &ReadOptions) -> bool,
    pub read: fn(TextStream, &ReadOptions) -> Result<Graph, InputError>,
}

impl Format {
    /// Reads the file, unless it or the options cannot go with this format.
    pub fn read_checked(
        &self,
        stream: TextStream,
        options: &ReadOptions,
    ) -> Result<Graph, InputError> {
        let refuse = |cause| {
            Err(InputError::in_file(stream.path(), format!("a {} file {cause}", self.title)))
        };
        if !stream.is_text() {
            return refuse("is text, but this is a binary table");
        }
        if stream.part_count() > 1 {
            return refuse("cannot be one of several parts; name the file to read");
        }
        if options.rows == Rows::Adjacency {
            return refuse("has its own layout; leave out --adjacency");
        }
        if !self.has_attributes && !options.table.columns.is_empty() {
            return refuse("has its own layout; leave out --columns");
        }
        let mut graph = (self.read)(stream, options)?;
        graph.notes.insert(0, format!("read as {}: {}", self.title, self.layout));
        Ok(graph)
    }
}
