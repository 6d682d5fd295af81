//! The loop that splits a block into rows, and checks each against the table's format.

use crate::blocks::{Block, only_delimiters};
use crate::comments::Comments;
use crate::error::{InputError, quoted};
use crate::fields::FieldSplitter;
use crate::numbers::is_number;
use crate::row::Row;
use crate::row_format::RowFormat;
use crate::schema::names_required_columns;
use crate::source::Content;

/// Calls `visit` for each row of data. Returns the comments that were skipped inside the data.
pub(crate) fn visit_rows(
    block: &Block,
    format: &RowFormat,
    visit: &mut impl FnMut(&Row) -> Result<(), String>,
) -> Result<Comments, InputError> {
    let may_have_quotes = memchr::memchr(b'"', &block.bytes).is_some();
    let own_width = format.width.filter(|_| format.uses_partition());
    let mut splitter = FieldSplitter::default();
    let mut comments = Comments::default();
    let mut is_before_first_row = block.starts_part;
    for (number, line) in block.lines() {
        let error = |cause: &str| InputError::at_line(&block.path, number, cause);
        if block.is_comment(line) {
            comments.count += u64::from(!is_before_first_row);
            comments.keep_if_like_row(line, format);
            continue;
        }
        if is_before_first_row && !only_delimiters(line) {
            is_before_first_row = false;
            let is_parquet = block.content == Content::Parquet;
            if is_header_of_part(line, format, is_parquet).map_err(|cause| error(&cause))? {
                continue;
            }
        }
        if format.checks_later_headers
            && format.header.as_ref().is_some_and(|header| header.line == line)
        {
            return Err(error("repeats the header"));
        }

        let (mut bytes, mut spans) =
            splitter.split(line, format.delimiter, may_have_quotes).map_err(error)?;
        // Spreadsheets pad rows with empty fields, which do not count.
        let Some(last_filled) = spans.iter().rposition(|span| !span.is_empty()) else { continue };
        let filled = last_filled + 1;
        let fields = spans.len();
        if let Some(width) = own_width {
            let values = block.partition.iter().map(|column| column.value.as_str());
            (bytes, spans) =
                splitter.split_and_extend(line, format.delimiter, width, values).map_err(error)?;
        }
        let visited = visit(&Row { line, bytes, spans, format });
        // The visitor can name the column that a short row lacks, but a long one misleads it.
        match format.width {
            Some(width) if filled > width => {
                return Err(error(&wrong_width(filled, width, format)));
            }
            Some(width) if visited.is_ok() && fields < width && format.header.is_none() => {
                return Err(error(&wrong_width(filled, width, format)));
            }
            _ => visited.map_err(|cause| error(&cause))?,
        }
    }
    Ok(comments)
}

#[cold]
fn wrong_width(fields: usize, width: usize, format: &RowFormat) -> String {
    let advice = match &format.header {
        _ if !format.has_flags => "",
        Some(_) if fields == width + 1 => {
            "; if the header leaves out a column, choose by position with --columns"
        }
        Some(_) => "",
        None => {
            "; if the first row is a title or holds counts, remove it; \
             if each row is a vertex and then only its neighbours, use --adjacency"
        }
    };
    format!("{fields} fields, but the first row has {width}{advice}")
}

/// Whether the first row of a later part file repeats the first part's header. A different header
/// is an error, so that it is never read as data.
#[cold]
fn is_header_of_part(line: &[u8], format: &RowFormat, is_parquet: bool) -> Result<bool, String> {
    let fields = format.delimiter.fields(line);
    let is_header = |looks_like_one| is_parquet || (format.checks_later_headers && looks_like_one);
    match &format.header {
        Some(header) if format.delimiter.fields(&header.line) == fields => Ok(true),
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
