//! Everything that was settled when a table was opened, and that each row is then read by.

use crate::column_finder::Positions;
use crate::delimiter::Delimiter;
use crate::numbers::{NumberFormat, is_number};
use crate::schema::Column;

pub(crate) struct RowFormat {
    pub delimiter: Delimiter,
    /// How many fields a row has, or `None` if rows may differ in length.
    pub width: Option<usize>,
    pub header: Option<Header>,
    /// Whether to watch for a header further down, which could otherwise be read as data.
    pub checks_later_headers: bool,
    /// Whether an error may suggest a command-line flag.
    pub has_flags: bool,
    pub columns: Vec<Column>,
    pub positions: Positions,
    /// The columns that folders name. Their positions follow those of a row's own fields.
    pub partition: Vec<String>,
    /// One for each of `columns`.
    pub numbers: Vec<NumberFormat>,
    pub is_parquet: bool,
}

impl RowFormat {
    /// Adds a wanted column, and returns its number.
    pub fn add(&mut self, column: Column, position: usize) -> usize {
        self.positions.push(Some(position));
        self.numbers.push(self.numbers.last().copied().unwrap_or_default());
        self.columns.push(column);
        self.columns.len() - 1
    }

    /// Whether a wanted column is one that folders name.
    pub fn uses_partition(&self) -> bool {
        let is_beyond_row = |position: &usize| self.width.is_some_and(|width| *position >= width);
        !self.partition.is_empty() && self.positions.iter().flatten().any(is_beyond_row)
    }
}

pub(crate) struct Header {
    pub line: Vec<u8>,
    pub names: Vec<String>,
}

impl Header {
    pub fn is_numeric(&self) -> bool {
        self.names.iter().all(|name| name.is_empty() || is_number(name))
    }
}
