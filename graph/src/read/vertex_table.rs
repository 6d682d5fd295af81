//! Tables that have a row for each vertex: vertex lists, placements and vertex weights.

use std::path::Path;

use pregion_tables::{Column, InputError, Schema, Table, TableOptions};

/// Of the options for the graph's own table, those that apply to these files too.
pub(super) fn shared_options(graph_table: &TableOptions) -> TableOptions {
    let mut options = TableOptions::default();
    options.encoding = graph_table.encoding;
    options
}

/// The graph's flags do not describe these files, so no error suggests one.
pub(super) fn open(
    path: &Path,
    options: &TableOptions,
    columns: &[Column],
) -> Result<Table, InputError> {
    Table::open(path, Schema { columns, ragged: false, has_flags: false }, options)
}
