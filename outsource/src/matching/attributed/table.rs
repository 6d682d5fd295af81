//! Reads a table with a row for each vertex: its id, perhaps its type, and a column for each
//! attribute.

use pregion_graph::{VERTEX_COLUMN, checked_name};
use pregion_tables::{Column, Document, InputError, Row, Schema, Table, TableOptions};

use super::label::{Label, PLAIN_ATTRIBUTE};

const TYPE_COLUMN: Column =
    Column { names: &["type", "kind", "vertextype", "nodetype"], required: false };
const COLUMNS: &[Column] = &[VERTEX_COLUMN, TYPE_COLUMN];
/// Indexes into `COLUMNS`.
const VERTEX: usize = 0;
const TYPE: usize = 1;

/// A column under one of these headings holds plain labels, as a keyword file does.
const PLAIN_HEADINGS: [&str; 3] = ["keyword", "keywords", "labels"];

pub(super) struct AttributeTable {
    /// Pairs of a vertex id and one of its labels.
    pub labels: Vec<(String, Label)>,
    /// For the user's summary.
    pub notes: Vec<String>,
}

struct AttributeColumn {
    /// Among the fields of a row.
    position: usize,
    attribute: String,
}

/// Whether the first row names a column of vertices, and is not the start of a JSON keyword file.
pub(super) fn has_header(document: &Document) -> bool {
    let Some((_, first_row)) = document.next_row() else { return false };
    let first_row = String::from_utf8_lossy(first_row).to_lowercase().replace('_', "");
    let is_json = first_row.trim_start().starts_with('{');
    let mut words = first_row.split(|character: char| !character.is_alphanumeric());
    !is_json && words.any(|word| VERTEX_COLUMN.names.contains(&word))
}

pub(super) fn read(document: Document) -> Result<AttributeTable, InputError> {
    let path = document.path().to_owned();
    let schema = Schema { columns: COLUMNS, ragged: false, has_flags: false };
    let mut table = Table::new(document, schema, &TableOptions::default())?;
    if !table.has_header() {
        let cause = "attributes need a header, such as `vertex,type,age,city`";
        return Err(InputError::in_file(path, cause));
    }
    let columns = attribute_columns(&table);
    let mut labels = Vec::new();
    let mut has_rows = false;
    table.for_each(|row| {
        has_rows = true;
        read_row(row, &columns, &mut labels)
    })?;
    if !has_rows {
        return Err(InputError::no_rows(path, "the file has a header but no rows"));
    }
    table.use_all_columns();
    Ok(AttributeTable { labels, notes: table.notes() })
}

/// Every column but those of the vertex and the type.
fn attribute_columns(table: &Table) -> Vec<AttributeColumn> {
    let mut columns = Vec::new();
    for (position, heading) in table.headings().iter().enumerate() {
        if table.position(VERTEX) == Some(position) || table.position(TYPE) == Some(position) {
            continue;
        }
        let is_plain = PLAIN_HEADINGS.contains(&heading.to_lowercase().as_str());
        let attribute = if is_plain { PLAIN_ATTRIBUTE } else { heading };
        columns.push(AttributeColumn { position, attribute: attribute.to_owned() });
    }
    columns
}

fn read_row(
    row: &Row,
    columns: &[AttributeColumn],
    labels: &mut Vec<(String, Label)>,
) -> Result<(), String> {
    let id = checked_name("id", row.field(VERTEX)?)?;
    let mut kind = "";
    if let Some(field) = row.optional(TYPE) {
        kind = checked_name("type", field)?;
        labels.push((id.to_owned(), Label::of_type(kind)));
    }
    let fields: Vec<&[u8]> = row.fields().collect();
    for column in columns {
        let field = fields.get(column.position).copied().unwrap_or_default();
        if field.is_empty() {
            continue;
        }
        let attribute = checked_name("heading", column.attribute.as_bytes())?;
        let value = checked_name("value", field)?;
        labels.push((id.to_owned(), Label::new(kind, attribute, value)));
    }
    Ok(())
}
