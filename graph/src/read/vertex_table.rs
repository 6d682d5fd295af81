//! Tables that have a row for each vertex: vertex lists, placements and vertex weights.

use std::path::Path;

use pregion_tables::{Column, Document, InputError, Schema, Table, TableOptions, TextStream};

use super::columns::VertexColumns;

/// Of the options for the graph's own table, those that apply to these files too.
pub(super) fn shared_options(graph_table: &TableOptions) -> TableOptions {
    let mut options = TableOptions::default();
    options.encoding = graph_table.encoding;
    options.comments = graph_table.comments;
    options.ids = graph_table.ids;
    options
}

/// The graph's flags do not describe these files, so no error suggests one.
pub(super) fn open(
    path: &Path,
    options: &TableOptions,
    columns: &[Column],
) -> Result<Table, InputError> {
    let schema = Schema { columns, ragged: false, has_flags: false };
    let document =
        Document::new(TextStream::open(path, options.encoding)?, options.comments, false)?;
    Table::with_finder(document.unless_empty()?, schema, options, &VertexColumns(schema), None)
}
