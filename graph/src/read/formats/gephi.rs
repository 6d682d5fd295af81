//! Gephi's edge table, whose `Type` column says of each edge whether it is directed.

use pregion_tables::{Column, Row, Table, quoted};

const TYPE: Column = Column { names: &["type"], required: false };

/// The `Type` column, unless there is none or it holds something else, such as `friend`.
pub fn type_column(table: &mut Table) -> Option<usize> {
    table.claim(TYPE, |value| !value.is_empty() && parse(value.as_bytes()).is_some())
}

pub fn is_undirected(row: &Row, column: usize) -> Result<bool, String> {
    let value = row.optional(column).unwrap_or_default();
    parse(value).ok_or_else(|| format!("the type {} is not Directed or Undirected", quoted(value)))
}

fn parse(value: &[u8]) -> Option<bool> {
    let is = |word: &str| value.eq_ignore_ascii_case(word.as_bytes());
    (is("undirected") || is("directed") || is("")).then(|| is("undirected"))
}
