//! What every row of a table must look like, and the loop that holds rows to it.

use crate::blocks::{Block, is_comment, only_delimiters};
use crate::delimiter::{Fields, is_number};
use crate::header::names_all;
use crate::{Column, Delimiter, InputError, Row, quoted};

pub(crate) struct Shape {
    pub delimiter: Delimiter,
    /// `None` if rows may differ in length.
    pub width: Option<usize>,
    /// The header's line, and its fields.
    pub header: Option<(Vec<u8>, Vec<String>)>,
    /// Whether a header further down could pass for data, and so must be looked out for.
    pub may_have_header: bool,
    pub has_flags: bool,
    pub columns: Vec<Column>,
    /// The field of each of the `columns`.
    pub positions: Vec<Option<usize>>,
    /// Then `1.234` could hold thousands, and is refused.
    pub has_decimal_commas: bool,
    /// Then `1,234` cannot hold thousands, and is read.
    pub trusts_decimal_commas: bool,
}

impl Shape {
    /// Returns how many comment rows were skipped.
    pub fn visit(
        &self,
        block: &Block,
        visit: &mut impl FnMut(&Row) -> Result<(), String>,
    ) -> Result<u64, InputError> {
        let may_quote = memchr::memchr(b'"', block.bytes()).is_some();
        let (mut fields, mut comments) = (Fields::default(), 0);
        let mut starts_part = block.starts_part;
        for (number, line) in block.lines() {
            let fault = |cause: &str| InputError::at_line(&block.path, number, cause);
            if is_comment(line) {
                comments += u64::from(!starts_part);
                continue;
            }
            if starts_part && !only_delimiters(line) {
                starts_part = false;
                if self.is_header_of_part(line, block.is_parquet).map_err(|cause| fault(&cause))? {
                    continue;
                }
            }
            if self.may_have_header
                && self.header.as_ref().is_some_and(|(header, _)| header == line)
            {
                return Err(fault("repeats the header"));
            }
            let (bytes, spans) = fields.split(line, self.delimiter, may_quote).map_err(fault)?;
            let filled = spans.iter().rposition(|span| !span.is_empty()).map_or(0, |at| at + 1);
            if filled == 0 {
                continue;
            }
            visit(&Row { bytes, spans, shape: self }).map_err(|cause| fault(&cause))?;
            if let Some(width) = self.width
                && (filled > width || (spans.len() < width && self.header.is_none()))
            {
                let hint =
                    if self.has_flags { "; for adjacency lists use --adjacency" } else { "" };
                return Err(fault(&format!(
                    "{filled} fields, but the first row has {width}{hint}"
                )));
            }
        }
        Ok(comments)
    }

    /// Judges the first row of a later part. Another header must never pass for data.
    #[cold]
    fn is_header_of_part(&self, line: &[u8], is_parquet: bool) -> Result<bool, String> {
        let fields = self.delimiter.fields(line);
        let has_no_number = !fields.iter().any(|field| is_number(field));
        match &self.header {
            Some((_, header)) if *header == fields => Ok(true),
            Some((header, _)) if is_parquet || (self.may_have_header && has_no_number) => {
                Err(format!("{} is not the first part's header, {}", quoted(line), quoted(header)))
            }
            None if is_parquet || (self.may_have_header && names_all(&self.columns, &fields)) => {
                Err(format!("{} is a header, but the first part has none", quoted(line)))
            }
            _ => Ok(false),
        }
    }
}
