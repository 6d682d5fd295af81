//! Keyword files: rows of a vertex and its keywords, or a JSON object from vertex to keywords.

use std::fmt;
use std::path::Path;

use pregion_tables::{Column, Document, Encoding, InputError, Schema, Table, TableOptions, quoted};
use serde::de::{Deserializer, Error, MapAccess, Visitor};
use serde_json::Value;

use super::VERTEX;
use crate::keywords::Gathered;
use crate::{Graph, Ids, Keywords};

/// A heading that starts with one of these is above keywords.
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
        let (path, mut gathered) = (document.path().to_owned(), Gathered::default());
        let notes = match document
            .next_row()
            .is_some_and(|(_, row)| row.trim_ascii_start().starts_with(b"{"))
        {
            true => read_object(document, graph.ids(), &mut gathered)?,
            false => read_rows(document, graph.ids(), &mut gathered)?,
        };
        let mut keywords = gathered.finish(graph);
        if keywords.names().is_empty() {
            return Err(InputError::no_rows(path, "no vertex in the file has a keyword"));
        }
        keywords.notes.extend(notes);
        Ok(keywords)
    }
}

fn read_rows(
    document: Document,
    ids: &Ids,
    gathered: &mut Gathered,
) -> Result<Vec<String>, InputError> {
    let schema = Schema { columns: &[VERTEX, KEYWORD], ragged: true, has_flags: false };
    let mut table = Table::new(document, schema, &TableOptions::default())?;
    let is_above_keywords = |heading: &String| {
        KEYWORD.names.iter().any(|name| heading.to_lowercase().starts_with(name))
    };
    let mut is_wanted = Vec::from_iter(table.headings().iter().map(is_above_keywords));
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
        gathered.add(ids, row.field(0)?, fields.map(|(_, field)| field))
    })?;
    let ignored = (ignored > 0).then(|| format!("ignored {ignored} column(s) beside the keywords"));
    Ok(table.notes().into_iter().chain(ignored).collect())
}

fn read_object(
    document: Document,
    ids: &Ids,
    gathered: &mut Gathered,
) -> Result<Vec<String>, InputError> {
    let (path, notes) = (document.path().to_owned(), document.notes());
    let text = document.into_text()?;
    let mut json = serde_json::Deserializer::from_str(&text);
    let read = json.deserialize_map(Entries(ids, gathered)).and_then(|()| json.end());
    read.map(|()| notes).map_err(|error| InputError::in_file(path, error))
}

/// Takes an object's entries as they come, so that a vertex that is listed twice loses nothing.
struct Entries<'a>(&'a Ids, &'a mut Gathered);

impl<'de> Visitor<'de> for Entries<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object from each vertex to a list of keywords")
    }

    fn visit_map<M: MapAccess<'de>>(self, mut entries: M) -> Result<(), M::Error> {
        while let Some((id, listed)) = entries.next_entry::<String, Value>()? {
            let word = |value| match value {
                Value::String(word) => Ok(word),
                // Any other number could come back with other digits.
                Value::Number(number) if !number.is_f64() => Ok(number.to_string()),
                _ => Err(M::Error::custom(format!(
                    "a keyword of {} is neither text nor a whole number",
                    quoted(&id)
                ))),
            };
            let words: Vec<_> = match listed {
                Value::Array(values) => values.into_iter().map(word).collect::<Result<_, _>>()?,
                Value::Null => Vec::new(),
                only => vec![word(only)?],
            };
            self.1
                .add(self.0, id.as_bytes(), words.iter().map(String::as_bytes))
                .map_err(M::Error::custom)?;
        }
        Ok(())
    }
}
