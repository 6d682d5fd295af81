//! Files of one query a line. Each line gets one line of JSON, whatever is wrong with the others.

use std::path::PathBuf;

use pregion_engine::Error;
use pregion_tables::{Delimiter, Document, Encoding, path_on_disk};
use serde_json::{Map, Value, json};

use super::terminal::{print, print_notes};
use crate::error::refused;

#[derive(clap::Args)]
pub(crate) struct Queries {
    /// One query a line, or - for standard input
    #[arg(long, value_name = "FILE")]
    queries: PathBuf,
    /// The encoding of files that are not UTF-8 or UTF-16
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<Encoding>,
}

impl Queries {
    /// A file that a query names: in the current folder, or else beside the queries. Never standard input.
    pub fn locate(&self, name: &str) -> PathBuf {
        let [here, beside] = [
            PathBuf::from(if name == "-" { "./-" } else { name }),
            self.queries.with_file_name("").join(name),
        ];
        if !path_on_disk(&here).exists() && path_on_disk(&beside).exists() { beside } else { here }
    }

    /// Comes first, so that a missing file is told before an index is opened.
    pub fn read(&self) -> Result<Vec<String>, Error> {
        let mut document = Document::open(&self.queries, self.encoding)?;
        let mut lines = Vec::new();
        document.for_each_line(|line| {
            lines.push(String::from_utf8_lossy(line.trim_ascii()).into_owned());
            Ok(())
        })?;
        let none = lines.is_empty().then(|| "it has no queries".to_owned());
        let notes = document.notes().into_iter().chain(none);
        print_notes(notes.map(|note| format!("{}: {note}", self.queries.display())));
        Ok(lines)
    }
}

/// Prints each line's answer. Bad input fails only its own line, and at the end the command.
pub(crate) fn print_answers(
    lines: &[String],
    answers: impl Iterator<Item = Result<Value, Error>>,
) -> Result<(), Error> {
    let mut failures = 0;
    let mut first = None;
    for (line, answer) in lines.iter().zip(answers) {
        let mut printed = Map::from_iter([("query".to_owned(), json!(line))]);
        match answer {
            Ok(Value::Object(fields)) => printed.extend(fields),
            Ok(other) => drop(printed.insert("answer".to_owned(), other)),
            Err(error) if error.is_bad_input() => {
                let cause = error.to_string();
                printed.insert("error".to_owned(), json!(cause));
                failures += 1;
                first.get_or_insert(cause);
            }
            Err(other) => return Err(other),
        }
        print(&format!("{}\n", Value::Object(printed)))?;
    }
    first.map_or(Ok(()), |first| {
        Err(Error::Refused(format!(
            "{failures} of {} queries got no answer; the first: {first}",
            lines.len()
        )))
    })
}

/// Splits at tabs, commas, semicolons or else spaces. Quotes keep a field whole.
pub(crate) fn fields(line: &str) -> Result<Vec<String>, Error> {
    let split = |delimiter: Delimiter| Vec::from_iter(delimiter.fields(line.as_bytes()));
    let marks = ["\t", ",", ";"].into_iter().filter_map(|mark| mark.parse().ok());
    let is_clean =
        |fields: &Vec<String>| fields.len() > 1 && !fields.iter().any(|field| field.contains('"'));
    let mut fields = marks.map(split).find(is_clean).unwrap_or_else(|| split(Delimiter::BLANKS));
    fields.retain(|field| !field.is_empty());
    if fields.is_empty() {
        return Err(refused("a quote is not closed, or holds nothing"));
    }
    Ok(fields)
}

/// `VERTEX KEYWORD K`.
pub(crate) fn nearest_keyword(line: &str) -> Result<(String, String, usize), Error> {
    let parse = |[vertex, keyword, count]: [String; 3]| {
        Some((vertex, keyword, count.strip_suffix(".0").unwrap_or(&count).parse().ok()?))
    };
    let parsed = fields(line)?.try_into().ok().and_then(parse);
    parsed.ok_or_else(|| refused("expected a vertex, a keyword and how many to find"))
}
