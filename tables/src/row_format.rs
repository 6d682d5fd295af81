//! Everything that was settled when a table was opened, and that each row is then read by.

use crate::delimiter::Delimiter;
use crate::layout::Positions;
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
    /// The file uses decimal commas, so the point in `1.234` could mark thousands, and is refused.
    pub has_decimal_commas: bool,
    /// Every comma in a number is taken as its decimal mark, even that in `1,234`.
    pub trusts_decimal_commas: bool,
}

pub(crate) struct Header {
    pub line: Vec<u8>,
    pub names: Vec<String>,
}
