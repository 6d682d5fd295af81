//! Gephi's edge table, whose `Type` column says of each edge whether it is directed.

use pregion_tables::{Column, Row, Table, quoted};

const TYPE: Column = Column { names: &["type"], required: false };

/// A table's `Type` column.
#[derive(Clone, Copy)]
pub(super) struct TypeColumn {
    column: usize,
    /// Whether it may also hold something else, such as `friend`, which leaves an edge directed.
    takes_any_value: bool,
}

impl TypeColumn {
    /// Finds the column. If `by_name`, the header alone decides. Otherwise one of the first rows
    /// must also hold a direction.
    pub fn find(table: &mut Table, by_name: bool) -> Option<Self> {
        let is_direction =
            |value: &str| !value.is_empty() && says_undirected(value.as_bytes()).is_some();
        let column =
            if by_name { table.claim_by_name(TYPE)? } else { table.claim(TYPE, is_direction)? };
        Some(Self { column, takes_any_value: by_name })
    }

    pub fn is_undirected(self, row: &Row) -> Result<bool, String> {
        let value = row.optional(self.column).unwrap_or_default();
        match says_undirected(value) {
            Some(is_undirected) => Ok(is_undirected),
            None if self.takes_any_value => Ok(false),
            None => Err(format!("the type {} is not Directed or Undirected", quoted(value))),
        }
    }
}

/// `None` if the value is no direction. An empty one means directed.
fn says_undirected(value: &[u8]) -> Option<bool> {
    if value.eq_ignore_ascii_case(b"undirected") {
        Some(true)
    } else if value.is_empty() || value.eq_ignore_ascii_case(b"directed") {
        Some(false)
    } else {
        None
    }
}
