//! A row for each vertex: its id, perhaps its type, and a column for each attribute.

use pregion_graph::{VERTEX_COLUMN, checked_name};
use pregion_tables::{Column, Document, InputError, Schema, Table, TableOptions};

use super::{Label, PLAIN_ATTRIBUTE};

const TYPE: Column = Column { names: &["type", "kind", "vertextype", "nodetype"], required: false };

type Pairs = Vec<(String, Label)>;

pub(super) fn is_marked(document: &Document) -> bool {
    let row = String::from_utf8_lossy(document.next_row().map_or(&[], |(_, row)| row))
        .to_lowercase()
        .replace('_', "");
    let mut words = row.split(|c: char| !c.is_alphanumeric());
    !row.trim_start().starts_with('{') && words.any(|word| VERTEX_COLUMN.names.contains(&word))
}

/// Also returns notes for the user.
pub(super) fn read(document: Document) -> Result<(Pairs, Vec<String>), InputError> {
    let path = document.path().to_owned();
    let schema = Schema { columns: &[VERTEX_COLUMN, TYPE], ragged: false, has_flags: false };
    let mut table = Table::new(document, schema, &TableOptions::default())?;
    if !table.has_header() {
        return Err(InputError::in_file(
            path,
            "attributes need a header, such as `vertex,type,age,city`",
        ));
    }
    let is_attribute =
        |&(at, _): &(usize, _)| ![table.position(0), table.position(1)].contains(&Some(at));
    let plain =
        |heading: &str| ["keyword", "keywords", "labels"].contains(&&*heading.to_lowercase());
    let name = |(at, heading): (usize, &String)| {
        (at, if plain(heading) { PLAIN_ATTRIBUTE } else { heading }.to_owned())
    };
    let (attributes, mut pairs) = (
        Vec::from_iter(table.headings().iter().enumerate().filter(is_attribute).map(name)),
        Vec::new(),
    );
    let mut has_rows = false;
    table.for_each(|row| {
        has_rows = true;
        let (id, fields) = (checked_name("id", row.field(0)?)?, Vec::from_iter(row.fields()));
        let kind = row.optional(1).map(|kind| checked_name("type", kind)).transpose()?;
        pairs.extend(kind.map(|kind| (id.to_owned(), Label::of_type(kind))));
        for (at, attribute) in &attributes {
            let Some(value) = fields.get(*at).filter(|value| !value.is_empty()) else { continue };
            let attribute = checked_name("heading", attribute.as_bytes())?;
            pairs.push((
                id.to_owned(),
                Label::new(kind.unwrap_or_default(), attribute, checked_name("value", value)?),
            ));
        }
        Ok(())
    })?;
    if !has_rows {
        return Err(InputError::no_rows(path, "the file has a header but no rows"));
    }
    table.use_all_columns();
    Ok((pairs, table.notes()))
}
