//! Rows in which an id is missing.

use pregion_tables::{Missing, Row, quoted};

use super::columns::is_missing_value;
use super::id_space::IdSpace;
use super::keys::Key;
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

    /// The key of the id in a row's `column`, or `None` if it is missing and to be dropped.
    #[inline]
    pub fn key(self, row: &Row, column: usize, space: &IdSpace) -> Result<Option<Key>, String> {
        match row.field(column) {
            Ok(field) => self.key_of_field(row, field, space),
            Err(_) if self.drops(None) => Ok(None),
            Err(cause) => Err(cause),
        }
    }

    #[inline]
    pub fn key_of_field(
        self,
        row: &Row,
        field: &[u8],
        space: &IdSpace,
    ) -> Result<Option<Key>, String> {
        if is_missing_value(field) && !self.is_id(row, field, space)? {
            return Ok(None);
        }
        space.key(field).map(Some)
    }

    /// Whether a field, which is `None` if it is empty, has its row dropped.
    #[inline]
    pub fn drops(self, field: Option<&[u8]>) -> bool {
        self.rule == Some(Missing::Drop) && field.is_none_or(is_missing_value)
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
