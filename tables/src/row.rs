use std::ops::Range;

use crate::error::quoted;
use crate::row_format::RowFormat;

/// One row of a table. Columns are numbered as in the reader's [`Schema`](crate::Schema).
pub struct Row<'a> {
    pub(crate) line: &'a [u8],
    pub(crate) bytes: &'a [u8],
    pub(crate) spans: &'a [Range<usize>],
    pub(crate) format: &'a RowFormat,
}

impl<'a> Row<'a> {
    /// Every field in the file's order, for rows that differ in length.
    pub fn fields(&self) -> impl Iterator<Item = &'a [u8]> {
        let bytes = self.bytes;
        self.spans.iter().map(move |span| &bytes[span.clone()])
    }

    /// A column's field, unless that is empty.
    #[inline]
    pub fn optional(&self, column: usize) -> Option<&'a [u8]> {
        let span = self.spans.get(self.format.positions[column]?)?;
        (!span.is_empty()).then(|| &self.bytes[span.clone()])
    }

    /// A column's field. One that is empty or missing is an error.
    #[inline]
    pub fn field(&self, column: usize) -> Result<&'a [u8], String> {
        self.optional(column).ok_or_else(|| self.missing(column))
    }

    /// A column's field as a finite number.
    pub fn number(&self, column: usize) -> Result<f64, String> {
        let name = self.format.columns[column].name();
        self.format.numbers[column].parse(self.field(column)?, name, self.format.has_flags)
    }

    /// Whether `field`, which is one of this row's, was marked as text: by quotes, or by its type
    /// in Parquet. Programs do that to tell the text `NA` from a missing value.
    #[doc(hidden)]
    pub fn is_marked_as_text(&self, field: &[u8]) -> bool {
        let in_quotes = [b"\"", field, b"\""].concat();
        let quoted_count = memchr::memmem::find_iter(self.line, &in_quotes).count();
        self.format.is_parquet
            || quoted_count >= self.fields().filter(|other| *other == field).count().max(1)
    }

    #[cold]
    fn missing(&self, column: usize) -> String {
        let row = self.fields().collect::<Vec<_>>().join(&b' ');
        format!("no {} in {}", self.format.columns[column].name(), quoted(row))
    }
}
