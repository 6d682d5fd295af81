//! What the user can state about a table.

use crate::delimiter::Delimiter;
use crate::source::Encoding;

/// What the user said about a table. Whatever is left out is detected.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct TableOptions {
    /// The encoding of a file that is not UTF-8 and has no byte-order mark.
    pub encoding: Option<Encoding>,
    /// What separates fields.
    pub delimiter: Option<Delimiter>,
    /// Whether the first row is a header.
    pub header: Option<bool>,
    /// A comma in a number is its decimal mark, even in `1,234`.
    pub decimal_comma: bool,
    /// The wanted columns in the schema's order, by name or by position from 1.
    pub columns: Vec<String>,
    /// The flag that sets `columns`, for messages about a file that has no other flags.
    #[doc(hidden)]
    pub columns_flag: Option<&'static str>,
}

impl TableOptions {
    /// Whether any column is chosen by name, so that the table must have a header.
    pub(crate) fn chooses_by_name(&self) -> bool {
        self.columns.iter().any(|choice| choice.parse::<usize>().is_err())
    }
}
