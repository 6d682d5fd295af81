//! Rows in which an id is missing.

use pregion_tables::{Missing, Row, quoted};

use super::columns::is_missing_value;
use super::id_space::IdSpace;
use super::options::ReadOptions;

/// What becomes of a missing value in an edge's row.
#[derive(Clone, Copy)]
pub(super) struct MissingValues {
    rule: Option<Missing>,
    has_flags: bool,
}

impl MissingValues {
    pub fn new(options: &ReadOptions) -> Self {
        Self { rule: options.table.missing, has_flags: !options.lacks_flags }
    }

    /// The id in a row's `column`, or `None` if it is missing and to be dropped.
    #[inline]
    pub fn id<'row>(
        self,
        row: &'row Row,
        column: usize,
        space: &IdSpace,
    ) -> Result<Option<&'row [u8]>, String> {
        match row.field(column) {
            Ok(field) => Ok(self.keeps(row, field, space)?.then_some(field)),
            Err(_) if self.drops(None) => Ok(None),
            Err(cause) => Err(self.with_advice(cause)),
        }
    }

    /// Whether one of a row's fields is an id.
    #[inline]
    pub fn keeps(self, row: &Row, field: &[u8], space: &IdSpace) -> Result<bool, String> {
        Ok(!is_missing_value(field) || self.is_id(row, field, space)?)
    }

    /// Whether a field, which is `None` if it is empty, has its row dropped.
    #[inline]
    pub fn drops(self, field: Option<&[u8]>) -> bool {
        self.rule == Some(Missing::Drop) && field.is_none_or(is_missing_value)
    }

    /// The number in a row's `column`.
    #[inline]
    pub fn number(self, row: &Row, column: usize) -> Result<f64, String> {
        row.number(column).map_err(|cause| {
            let is_missing = row.optional(column).is_none_or(is_missing_value);
            if is_missing { self.with_advice(cause) } else { cause }
        })
    }

    #[cold]
    fn with_advice(self, cause: String) -> String {
        match self.has_flags {
            true => format!("{cause}; --missing drop leaves out edges with a missing value"),
            false => cause,
        }
    }

    /// Whether a `word` such as `NA` is an id here. It is an error if nothing says.
    #[cold]
    fn is_id(self, row: &Row, word: &[u8], space: &IdSpace) -> Result<bool, String> {
        if self.rule == Some(Missing::Keep) || row.is_marked_as_text(word) {
            return Ok(true);
        }
        if self.rule == Some(Missing::Drop) {
            return Ok(false);
        }
        if space.listed.is_some() && space.key(word).is_ok() {
            return Ok(true);
        }
        let fix = match self.has_flags {
            true => "say --missing drop to leave out such edges, or --missing keep if it is an id",
            false => "remove the row, or put the word in quotes if it is an id",
        };
        Err(format!("{} could be a missing value; {fix}", quoted(word)))
    }
}
