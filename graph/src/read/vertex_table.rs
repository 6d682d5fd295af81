//! Tables that have a row for each vertex: vertex lists, placements and vertex weights.

use std::path::Path;

use pregion_tables::{Column, Encoding, InputError, Schema, Table, TableOptions};

/// No flag describes these files, so all but their encoding is detected.
pub(super) fn open(
    path: &Path,
    encoding: Option<Encoding>,
    columns: &[Column],
) -> Result<Table, InputError> {
    let mut options = TableOptions::default();
    options.encoding = encoding;
    Table::open(path, Schema { columns, ragged: false, has_flags: false }, &options)
}
