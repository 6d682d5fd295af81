//! What NetworkX's `write_edgelist` writes: two ids, and then a Python dict of the edge's
//! attributes. Nothing is quoted, and an id may be a tuple such as `(0, 1)`.

use pregion_tables::{GraphFormat, InputError, TextStream, quoted};

use super::format::Format;
use super::lines::{Sample, as_text, for_each_line};
use super::property_graph::PropertyGraph;
use super::python::{bare_value, find_outside_brackets, split_outside_brackets, split_tuple};
use super::tokens::parse_number;
use crate::graph::Graph;
use crate::read::options::ReadOptions;

pub(super) const FORMAT: Format = Format {
    name: GraphFormat::Networkx,
    title: "NetworkX edge list",
    layout: "each row is a source, a target and any attributes",
    has_attributes: true,
    detect,
    read,
};

const DELIMITERS: [char; 5] = [' ', '\t', ',', ';', '|'];

/// A row, cut where its dict starts.
struct Row<'a> {
    /// The ids, and in a row with no dict perhaps a weight.
    fields: &'a str,
    delimiter: char,
    /// What is between the braces.
    dict: Option<&'a str>,
}

/// Every row of such a file has the signs, so it does not matter which comes first.
fn detect(stream: &TextStream, _: &ReadOptions) -> bool {
    let sample = Sample::of(stream);
    let Some(line) = sample.lines().find(|line| !is_comment(line)) else { return false };
    let row = Row::cut(line);
    match (row.dict, row.ends()) {
        (Some(_), Some(_)) => true,
        // Ids with spaces, which must be refused here lest a table's reader cut them.
        (Some(_), None) => {
            row.delimiter == ' ' && row.fields.contains(' ') && !row.fields.contains(['\t', '"'])
        }
        (None, Some((source, target, _))) => {
            split_tuple(source).is_some() && split_tuple(target).is_some()
        }
        (None, None) => false,
    }
}

/// A row that starts with `#` is an edge if it has all of one, since `#tag` is a common id.
fn is_comment(line: &str) -> bool {
    let is_edge = || {
        let row = Row::cut(line);
        row.dict.is_some() && row.ends().is_some() && !line[1..].starts_with(' ')
    };
    line.is_empty() || (line.starts_with(['#', '%']) && !is_edge())
}

fn read(stream: TextStream, options: &ReadOptions) -> Result<Graph, InputError> {
    let mut graph = PropertyGraph::new(&FORMAT, &stream, options)?;
    let mut comments = 0;
    let mut marked_edges = 0;
    for_each_line(stream, |line| {
        let line = as_text(line.trim_ascii())?;
        if is_comment(line) {
            comments += usize::from(!line.is_empty());
            return Ok(());
        }
        marked_edges += usize::from(line.starts_with(['#', '%']));
        add_row(&mut graph, &Row::cut(line))
    })?;
    if comments > 0 {
        graph.notes.push(format!("skipped {comments} comment row(s)"));
    }
    if marked_edges > 0 {
        graph.notes.push(format!("read {marked_edges} row(s) that start with `#` or `%` as edges"));
    }
    graph.finish()
}

fn add_row(graph: &mut PropertyGraph, row: &Row) -> Result<(), String> {
    let (source, target, weight) = row.ends().ok_or_else(|| {
        format!(
            "in a NetworkX edge list, {} is not two ids and a dict; if ids have spaces, \
             nothing says where one ends, so write the file with delimiter='\\t'",
            quoted(row.fields)
        )
    })?;
    graph.add_ends(source, target, None)?;
    graph.attributes.set("weight", weight);
    let entries = split_outside_brackets(row.dict.unwrap_or_default(), b',');
    for entry in entries.filter(|entry| !entry.trim().is_empty()) {
        // A value such as `<Road a, b>` has a comma of its own, and what follows that is no entry.
        if let Some(colon) = find_outside_brackets(entry, b':') {
            graph.attributes.set(bare_value(&entry[..colon]), bare_value(&entry[colon + 1..]));
        }
    }
    graph.attributes.end_edge();
    Ok(())
}

impl<'a> Row<'a> {
    fn cut(line: &'a str) -> Self {
        let with_dict = line.strip_suffix('}').and_then(|open| {
            open.match_indices('{').find_map(|(brace, _)| {
                let (before, dict) = (&open[..brace], &open[brace + 1..]);
                let delimiter = before.chars().next_back().filter(|c| DELIMITERS.contains(c))?;
                let is_dict =
                    dict.is_empty() || dict.starts_with(['\'', '"']) || dict.starts_with("u'");
                is_dict.then(|| Self { fields: &before[..brace - 1], delimiter, dict: Some(dict) })
            })
        });
        with_dict.unwrap_or(Self { fields: line, delimiter: ' ', dict: None })
    }

    /// The source, the target, and the text of a weight that is not in a dict.
    fn ends(&self) -> Option<(&'a str, &'a str, &'a str)> {
        let (source, rest) = self.split_id(self.fields);
        let (target, rest) = self.split_id(rest);
        // A number after two words could be the end of an id, but after a tuple it cannot.
        let is_weight =
            || self.dict.is_none() && split_tuple(target).is_some() && parse_number(rest).is_some();
        (!target.is_empty() && (rest.is_empty() || is_weight())).then_some((source, target, rest))
    }

    fn split_id(&self, text: &'a str) -> (&'a str, &'a str) {
        if let (' ', Some(split)) = (self.delimiter, split_tuple(text)) {
            return split;
        }
        let end = match self.delimiter {
            ',' if text.starts_with('(') => find_outside_brackets(text, b','),
            delimiter => text.find(delimiter),
        };
        end.map_or((text.trim(), ""), |end| (text[..end].trim(), text[end + 1..].trim()))
    }
}
