//! Keyword files: rows of a vertex and its keywords, or a JSON object from vertex to keywords.

use std::fmt;
use std::path::Path;

use pregion_tables::{Column, Document, Encoding, InputError, Schema, Table, TableOptions, quoted};
use serde::de::{Deserializer, Error, MapAccess, Visitor};
use serde_json::Value;

use super::columns::VERTEX;
use crate::graph::Graph;
use crate::ids::Ids;
use crate::keywords::{Keywords, KeywordsBuilder};

/// A column holds keywords if its heading starts with one of these names.
const KEYWORD: Column =
    Column { names: &["keyword", "tag", "label", "term", "topic", "feature"], required: false };

impl Keywords {
    /// Reads a keyword file. Vertices that `graph` lacks are added to it.
    pub fn read(
        graph: &mut Graph,
        path: &Path,
        encoding: Option<Encoding>,
    ) -> Result<Self, InputError> {
        Self::from_document(graph, Document::open(path, encoding)?)
    }

    #[doc(hidden)]
    pub fn from_document(graph: &mut Graph, document: Document) -> Result<Self, InputError> {
        let path = document.path().to_owned();
        let mut builder = KeywordsBuilder::default();
        let is_json =
            document.next_row().is_some_and(|(_, row)| row.trim_ascii_start().starts_with(b"{"));
        let notes = if is_json {
            read_json(document, graph.ids(), &mut builder)?
        } else {
            read_rows(document, graph.ids(), &mut builder)?
        };
        let mut keywords = builder.finish(graph);
        if keywords.names().is_empty() {
            return Err(InputError::no_rows(path, "no vertex in the file has a keyword"));
        }
        keywords.notes.extend(notes);
        Ok(keywords)
    }
}

/// Returns notes for the user's summary.
fn read_rows(
    document: Document,
    ids: &Ids,
    builder: &mut KeywordsBuilder,
) -> Result<Vec<String>, InputError> {
    let schema = Schema { columns: &[VERTEX, KEYWORD], ragged: true, has_flags: false };
    let mut table = Table::new(document, schema, &TableOptions::default())?;
    let names_keywords = |heading: &String| {
        KEYWORD.names.iter().any(|name| heading.to_lowercase().starts_with(name))
    };
    let mut is_wanted = Vec::from_iter(table.headings().iter().map(names_keywords));
    // If no heading says so, every column but the vertex's holds keywords.
    if !is_wanted.contains(&true) {
        is_wanted.fill(true);
    }
    let vertex = table.position(0).unwrap_or(0);
    let ignored = (0..is_wanted.len()).filter(|&at| at != vertex && !is_wanted[at]).count();
    table.for_each(|row| {
        if row.field(0)?.starts_with(b"{") {
            return Err("a JSON object must start the file".to_owned());
        }
        let is_keyword = |at: usize| at != vertex && is_wanted.get(at) != Some(&false);
        let fields =
            row.fields().enumerate().filter(|(at, field)| is_keyword(*at) && !field.is_empty());
        builder.add(ids, row.field(0)?, fields.map(|(_, field)| field))
    })?;
    let mut notes = table.notes();
    if ignored > 0 {
        notes.push(format!("ignored {ignored} column(s) beside the keywords"));
    }
    Ok(notes)
}

/// Returns notes for the user's summary.
fn read_json(
    document: Document,
    ids: &Ids,
    builder: &mut KeywordsBuilder,
) -> Result<Vec<String>, InputError> {
    let path = document.path().to_owned();
    let notes = document.notes();
    let text = document.into_text()?;
    let mut json = serde_json::Deserializer::from_str(&text);
    json.deserialize_map(EntryVisitor { ids, builder })
        .and_then(|()| json.end())
        .map_err(|error| InputError::in_file(path, error))?;
    Ok(notes)
}

/// Takes an object's entries as they come, so that a vertex that is listed twice loses nothing.
struct EntryVisitor<'a> {
    ids: &'a Ids,
    builder: &'a mut KeywordsBuilder,
}

impl<'de> Visitor<'de> for EntryVisitor<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object from each vertex to a list of keywords")
    }

    fn visit_map<M: MapAccess<'de>>(self, mut entries: M) -> Result<(), M::Error> {
        while let Some((id, listed)) = entries.next_entry::<String, Value>()? {
            let values = match listed {
                Value::Array(values) => values,
                Value::Null => Vec::new(),
                only => vec![only],
            };
            let Some(keywords) = values.into_iter().map(to_keyword).collect::<Option<Vec<_>>>()
            else {
                let cause =
                    format!("a keyword of {} is neither text nor a whole number", quoted(&id));
                return Err(M::Error::custom(cause));
            };
            let keywords = keywords.iter().map(String::as_bytes);
            self.builder.add(self.ids, id.as_bytes(), keywords).map_err(M::Error::custom)?;
        }
        Ok(())
    }
}

fn to_keyword(value: Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text),
        // A float could be printed with other digits than the file has.
        Value::Number(number) if !number.is_f64() => Some(number.to_string()),
        _ => None,
    }
}
