//! Gephi's edge table, whose `Type` column says of each edge whether it is directed.

use pregion_tables::{Column, Row, Table, quoted};

const TYPE: Column = Column { names: &["type"], required: false };

/// A table's `Type` column.
#[derive(Clone, Copy)]
pub struct TypeColumn {
    column: usize,
    /// Whether it may also hold something else, such as `friend`, which leaves an edge directed.
    takes_any_value: bool,
}

impl TypeColumn {
    /// If it is found `by_name`, the header alone decides. Otherwise the first rows must show a direction.
    pub fn find(table: &mut Table, by_name: bool) -> Option<Self> {
        let column = match by_name {
            true => table.claim_by_name(TYPE),
            false => {
                table.claim(TYPE, |value| !value.is_empty() && parse(value.as_bytes()).is_some())
            }
        };
        Some(Self { column: column?, takes_any_value: by_name })
    }

    pub fn is_undirected(self, row: &Row) -> Result<bool, String> {
        let value = row.optional(self.column).unwrap_or_default();
        let parsed = parse(value).or(self.takes_any_value.then_some(false));
        parsed.ok_or_else(|| format!("the type {} is not Directed or Undirected", quoted(value)))
    }
}

fn parse(value: &[u8]) -> Option<bool> {
    let is = |word: &str| value.eq_ignore_ascii_case(word.as_bytes());
    (is("undirected") || is("directed") || is("")).then(|| is("undirected"))
}
