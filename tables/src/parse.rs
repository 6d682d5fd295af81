//! The loop that splits a block into rows, and checks each against the table's format.

use crate::blocks::{Block, is_comment, only_delimiters};
use crate::error::{InputError, quoted};
use crate::fields::{FieldSplitter, is_number};
use crate::row::Row;
use crate::row_format::RowFormat;
use crate::schema::names_required_columns;

/// Calls `visit` for each row of data. Returns how many comment rows were skipped inside the data.
pub(crate) fn visit_rows(
    block: &Block,
    format: &RowFormat,
    visit: &mut impl FnMut(&Row) -> Result<(), String>,
) -> Result<u64, InputError> {
    let may_have_quotes = memchr::memchr(b'"', block.bytes()).is_some();
    let mut splitter = FieldSplitter::default();
    let mut comments = 0;
    let mut is_before_first_row = block.starts_part;
    for (number, line) in block.lines() {
        let error = |cause: &str| InputError::at_line(&block.path, number, cause);
        if is_comment(line) {
            if !is_before_first_row {
                comments += 1;
            }
            continue;
        }
        if is_before_first_row && !only_delimiters(line) {
            is_before_first_row = false;
            if is_header_of_part(line, format, block.is_parquet).map_err(|cause| error(&cause))? {
                continue;
            }
        }
        if format.checks_later_headers
            && format.header.as_ref().is_some_and(|header| header.line == line)
        {
            return Err(error("repeats the header"));
        }

        let (bytes, spans) =
            splitter.split(line, format.delimiter, may_have_quotes).map_err(error)?;
        // Spreadsheets pad rows with empty fields, which do not count.
        let Some(last_filled) = spans.iter().rposition(|span| !span.is_empty()) else { continue };
        let filled = last_filled + 1;
        visit(&Row { bytes, spans, format }).map_err(|cause| error(&cause))?;
        // The width is checked last, since the visitor can name the column that a short row lacks.
        if let Some(width) = format.width
            && (filled > width || (spans.len() < width && format.header.is_none()))
        {
            let hint = if format.has_flags { "; for adjacency lists use --adjacency" } else { "" };
            return Err(error(&format!("{filled} fields, but the first row has {width}{hint}")));
        }
    }
    Ok(comments)
}

/// Whether the first row of a later part file repeats the first part's header. A different header
/// is an error, so that it is never read as data.
#[cold]
fn is_header_of_part(line: &[u8], format: &RowFormat, is_parquet: bool) -> Result<bool, String> {
    let fields = format.delimiter.fields(line);
    let is_header = |looks_like_one| is_parquet || (format.checks_later_headers && looks_like_one);
    match &format.header {
        Some(header) if header.names == fields => Ok(true),
        Some(header) if is_header(!fields.iter().any(|field| is_number(field))) => {
            let expected = quoted(&header.line);
            Err(format!("{} is not the first part's header, {expected}", quoted(line)))
        }
        None if is_header(names_required_columns(&format.columns, &fields)) => {
            Err(format!("{} is a header, but the first part has none", quoted(line)))
        }
        _ => Ok(false),
    }
}
