//! Files that are not edge lists, but that a table's reader could take for one.
//!
//! Each sign must be one that an honest edge list is most unlikely to have, whatever its ids.

use std::collections::HashSet;

use pregion_tables::{GraphFormat, TextStream, xml};
use serde::de::IgnoredAny;

use super::lines::Sample;
use super::python::split_tuple;
use super::tokens::{flag_advice, has_extension, parse_number};
use super::{metis, sif};
use crate::read::options::ReadOptions;

pub(super) struct LookAlike {
    pub title: &'static str,
    /// The `--format` that reads it, if one does.
    format: Option<GraphFormat>,
    extensions: &'static [&'static str],
    has_signs: fn(&Sample) -> bool,
}

const fn unread(
    title: &'static str,
    extensions: &'static [&'static str],
    has_signs: fn(&Sample) -> bool,
) -> LookAlike {
    LookAlike { title, format: None, extensions, has_signs }
}

const XGMML: LookAlike = unread("XGMML", &["xgmml"], |_| false);
const RDF: LookAlike = unread("RDF", &["ttl", "nt", "nq", "rdf", "owl"], is_rdf);
const LOOK_ALIKES: [LookAlike; 20] = [
    unread("DOT", &["dot", "gv"], is_dot),
    unread("Mermaid", &["mmd"], is_mermaid),
    unread("Giraph's JSON", &[], |sample| is_json(sample) && sample.first_row().ends_with("]]]")),
    unread("JSON other than node-link JSON", &["jsonl", "ndjson"], is_json),
    unread("a Python dict", &[], |sample| starts_with(sample, &["{'"])),
    RDF,
    XGMML,
    unread("XML other than GraphML and GEXF", &[], is_xml),
    unread("GDF", &["gdf"], |sample| starts_with(sample, &["nodedef>", "edgedef>"])),
    unread("LEDA", &[], |sample| sample.first_row() == "LEDA.GRAPH"),
    unread("UCINET DL", &[], is_ucinet),
    unread("VNA", &["vna"], |sample| starts_with(sample, &["*node data", "*tie data"])),
    unread("Tulip's TLP", &["tlp"], |sample| starts_with(sample, &["(tlp \""])),
    unread("graph6 or sparse6", &["g6", "s6", "d6"], is_graph6),
    unread("LGL", &["lgl"], is_lgl),
    unread("TGF", &["tgf"], is_tgf),
    unread("a NetworkX adjacency list with dicts or tuples", &[], is_networkx_adjacency),
    unread("a `t`/`v`/`e` file for subgraph matching", &[], is_labelled),
    LookAlike {
        title: "METIS",
        format: Some(GraphFormat::Metis),
        extensions: &[],
        has_signs: metis::resembles,
    },
    LookAlike {
        title: "SIF",
        format: Some(GraphFormat::Sif),
        extensions: &[],
        has_signs: sif::resembles,
    },
];

pub(super) fn find(stream: &TextStream, options: &ReadOptions) -> Option<&'static LookAlike> {
    if !stream.is_text() {
        return None;
    }
    let sample = Sample::of(stream);
    match xml::root_name(stream.start()).filter(|_| is_xml(&sample)).as_deref() {
        Some("RDF") => return Some(&RDF),
        Some("graph") if sample.text.contains("XGMML") => return Some(&XGMML),
        _ => {}
    }
    // Whoever chooses the columns of a SIF file has seen what they hold.
    let has_columns = !options.table.columns.is_empty();
    LOOK_ALIKES
        .iter()
        .filter(|format| !(has_columns && format.format == Some(GraphFormat::Sif)))
        .find(|format| format.is_named_by(stream) || (format.has_signs)(&sample))
}

impl LookAlike {
    pub fn is_named_by(&self, stream: &TextStream) -> bool {
        has_extension(stream, self.extensions)
    }

    pub fn refusal(&self, options: &ReadOptions) -> String {
        let title = self.title;
        match self.format {
            Some(name) => {
                let fix = format!("if it is, say --format {name}, and if not, --format edge-list");
                format!("this may be a {title} file{}", flag_advice(options, &fix))
            }
            None => format!(
                "this is {title}, which cannot be read as a graph; save it as GraphML, \
                 or as CSV with a source and a target in each row"
            ),
        }
    }
}

fn starts_with(sample: &Sample, prefixes: &[&str]) -> bool {
    let row = sample.first_row().to_lowercase();
    prefixes.iter().any(|prefix| row.starts_with(prefix))
}

fn words(row: &str) -> Vec<&str> {
    row.split_whitespace().collect()
}

/// `[strict] graph|digraph [NAME] {`, after any comments.
fn is_dot(sample: &Sample) -> bool {
    let mut text = sample.text.trim_start();
    while let Some((_, end)) =
        [("/*", "*/"), ("//", "\n"), ("#", "\n")].iter().find(|(start, _)| text.starts_with(start))
    {
        text = text.split_once(end).unwrap_or_default().1.trim_start();
    }
    let Some((head, _)) = text.split_once('{') else { return false };
    let head = head.to_lowercase();
    match words(head.strip_prefix("strict ").unwrap_or(&head))[..] {
        ["graph" | "digraph"] | ["graph" | "digraph", _] => true,
        ["graph" | "digraph", first, .., last] => first.starts_with('"') && last.ends_with('"'),
        _ => false,
    }
}

fn is_mermaid(sample: &Sample) -> bool {
    matches!(words(sample.first_row())[..], ["graph" | "flowchart", _])
        && sample.rows().any(|row| row.contains("-->") || row.contains("---"))
}

/// A list that fills its lines. The ids `[1]` or `[[Rome]]` make no such thing.
fn is_json(sample: &Sample) -> bool {
    let text = sample.text.trim_start();
    let mut values = serde_json::Deserializer::from_str(text).into_iter::<IgnoredAny>();
    let is_whole_lines = match values.next() {
        Some(Ok(_)) => {
            let rest = text[values.byte_offset()..].lines().next().unwrap_or_default();
            matches!(rest.trim(), "" | ",")
        }
        Some(Err(error)) => error.is_eof(),
        None => false,
    };
    text.starts_with("[{") || (text.starts_with(['[', '{']) && is_whole_lines)
}

/// An id in angle brackets has neither an attribute nor an end tag.
fn is_xml(sample: &Sample) -> bool {
    let Some(inside) = sample.text.trim_start().strip_prefix('<') else { return false };
    let tag = inside.split('>').next().unwrap_or_default();
    ["?xml", "!--", "!DOCTYPE"].iter().any(|start| tag.starts_with(start))
        || (tag.contains(char::is_whitespace) && tag.contains("=\""))
        || inside.contains(&format!("</{tag}>"))
}

fn is_rdf(sample: &Sample) -> bool {
    match words(sample.first_row())[..] {
        ["@prefix" | "PREFIX", _, address, ..] | ["@base" | "BASE", address, ..] => {
            address.starts_with('<')
        }
        [_, predicate, _, .., "."] => predicate.starts_with('<'),
        _ => false,
    }
}

/// `DL N=5`, on one line or two.
fn is_ucinet(sample: &Sample) -> bool {
    let start =
        String::from_iter(sample.rows().take(2)).to_lowercase().replace([' ', '\t', ','], "");
    ["dln=", "dlnr=", "dlnm=", "dlformat="].iter().any(|prefix| start.starts_with(prefix))
}

/// A header, or else a character for the number of vertices, and one for every six pairs of them.
fn is_graph6(sample: &Sample) -> bool {
    let is_graph = |row: &str| match row.as_bytes() {
        [size @ b'C'..=b'}', pairs @ ..] => {
            let vertices = usize::from(size - b'?');
            pairs.len() == (vertices * (vertices - 1) / 2).div_ceil(6)
                && pairs.iter().all(|byte| (b'?'..=b'~').contains(byte))
        }
        _ => false,
    };
    let is_bare = sample.rows().next().is_some() && sample.rows().all(is_graph);
    (is_bare && !sample.text.contains('|'))
        || starts_with(sample, &[">>graph6<<", ">>sparse6<<", ">>digraph6<<"])
}

/// `# SOURCE`, and then rows of a target and perhaps a weight, for several sources.
fn is_lgl(sample: &Sample) -> bool {
    let mut sources = Vec::new();
    let mut targets = HashSet::new();
    let mut has_source_among_rows = false;
    for line in sample.lines().filter(|line| !line.is_empty()) {
        match words(line)[..] {
            ["#", source] => {
                has_source_among_rows |= !targets.is_empty();
                sources.push(source);
            }
            _ if sources.is_empty() => return false,
            [target] if !target.contains([',', ';', '|']) => drop(targets.insert(target)),
            [target, weight] if parse_number(weight).is_some() => drop(targets.insert(target)),
            _ => return false,
        }
    }
    // Comments that head the sections of an edge list are neither ids nor numbers.
    let is_id = |source: &&str| targets.contains(source) || parse_number(source).is_some();
    has_source_among_rows && sources.iter().any(is_id)
}

/// Rows of an id and its label, a line with only `#`, and then edges between those ids.
fn is_tgf(sample: &Sample) -> bool {
    let mut lines = sample.lines().filter(|line| !line.is_empty()).map(words);
    let mut ids = HashSet::new();
    let are_distinct = (lines.by_ref().take_while(|words| words != &["#"]))
        .all(|words| !words[0].starts_with(['#', '%']) && ids.insert(words[0]));
    let is_edge =
        |words: Vec<&str>| words.len() > 1 && words[..2].iter().all(|id| ids.contains(id));
    are_distinct && lines.next().is_some_and(is_edge) && lines.all(is_edge)
}

/// `write_multiline_adjlist` has rows of one id and a dict. `write_adjlist` may have many tuples.
fn is_networkx_adjacency(sample: &Sample) -> bool {
    let has_one_id_and_dict = |row: &str| matches!(words(row)[..], [_, dict, ..] if dict == "{}" || dict.starts_with("{'"));
    let has_tuples = |row| split_tuple(row).is_some_and(|(_, rest)| split_tuple(rest).is_some());
    (sample.text.contains('{') && sample.rows().any(has_one_id_and_dict))
        || sample.rows().next().is_some_and(has_tuples)
}

fn is_labelled(sample: &Sample) -> bool {
    let rows: Vec<_> = sample.rows().take(3).map(words).collect();
    let rows: Vec<_> = rows.iter().map(Vec::as_slice).collect();
    matches!(rows[..], [["t", _, _], ["v", "0", _, ..], ["v", "1", _, ..]])
}
