//! The formats of graph files.
//!
//! A format with a syntax of its own is a line in [`FORMATS`]. One that is an edge list with some
//! metadata is a line in [`CONVENTIONS`]. Any other file is read as a plain edge list, unless
//! `look_alikes` recognises it as something else.

mod dimacs;
mod edge_list;
mod edge_rows;
mod format;
mod gephi;
mod gexf;
mod gml;
mod gml_lexer;
mod graphml;
mod json_filter;
mod json_text;
mod konect;
mod ldbc;
mod lines;
mod look_alikes;
mod matrix_market;
mod metadata;
mod metis;
mod networkx;
mod node_link;
mod numbered;
mod pajek;
mod property_graph;
mod python;
mod sif;
mod snap;
mod tokens;
mod xml;

use std::path::Path;

use pregion_tables::{Document, InputError, TextStream};

use self::format::Format;
use self::metadata::Metadata;
use super::options::ReadOptions;
use crate::graph::Graph;

/// Adds what one convention for edge lists says of a document, if the document follows it.
type Convention = fn(&Document, &ReadOptions, &mut Metadata) -> Result<(), InputError>;

/// The first that detects a file reads it, so those with the weakest signs come last.
const FORMATS: [Format; 10] = [
    matrix_market::FORMAT,
    pajek::FORMAT,
    graphml::FORMAT,
    gexf::FORMAT,
    node_link::FORMAT,
    gml::FORMAT,
    sif::FORMAT,
    dimacs::FORMAT,
    networkx::FORMAT,
    metis::FORMAT,
];
const CONVENTIONS: [Convention; 3] =
    [konect::read_metadata, ldbc::read_metadata, snap::read_metadata];

pub(super) fn read(stream: TextStream, options: &ReadOptions) -> Result<Graph, InputError> {
    let is_blank = stream.is_short() && stream.start().trim_ascii().is_empty();
    if is_blank && stream.part_count() == 1 {
        return read_table(stream, options);
    }
    let detected =
        FORMATS.iter().find(|format| stream.is_text() && (format.detect)(&stream, options));
    let chosen = match options.format {
        Some(name) => FORMATS.iter().find(|format| format.name == name),
        None => detected,
    };
    match chosen {
        Some(format) => format.read_checked(stream, options),
        None => read_unless_look_alike(stream, detected, options),
    }
}

/// Reads a table, unless it seems to be in another format. `overruled` is a format that was
/// detected in a file which the user calls an edge list.
fn read_unless_look_alike(
    stream: TextStream,
    overruled: Option<&Format>,
    options: &ReadOptions,
) -> Result<Graph, InputError> {
    let look_alike = look_alikes::find(&stream, options);
    let title = overruled.map(|format| format.title).or(look_alike.map(|found| found.title));
    let refusal = look_alike
        .filter(|_| options.format.is_none())
        .map(|found| InputError::in_file(stream.path(), found.refusal(options)));
    let rests_on_rows = look_alike.is_some_and(|found| !found.is_named_by(&stream));

    let mut graph = match refusal {
        None => read_table(stream, options)?,
        // No protected row may have a file refused that is good without it.
        Some(refusal) if rests_on_rows && options.knows_ids() => read_table(stream, options)
            .map_err(|error| if error.has_no_rows() { error } else { refusal })?,
        Some(refusal) => return Err(refusal),
    };
    if let Some(title) = title {
        graph.notes.push(format!("read as an edge list, although it looks like {title}"));
    }
    Ok(graph)
}

fn read_table(stream: TextStream, options: &ReadOptions) -> Result<Graph, InputError> {
    let document = options.document(stream)?.unless_empty()?;
    let metadata = read_metadata(&document, options)?;
    edge_list::read(document, &metadata, options)
}

/// The graph of a file that has no rows, or that cannot be opened.
pub(super) fn read_without_rows(path: &Path, options: &ReadOptions) -> Result<Graph, InputError> {
    let stream = TextStream::open(path, options.table.encoding);
    let metadata = match stream.and_then(|stream| options.document(stream)) {
        Ok(document) => read_metadata(&document, options)?,
        Err(_) => Metadata::default(),
    };
    let builder = metadata.builder(path, options)?;
    if options.rows.needs_weights() {
        builder.finish::<f64>(Vec::new())
    } else {
        builder.finish::<()>(Vec::new())
    }
}

fn read_metadata(document: &Document, options: &ReadOptions) -> Result<Metadata, InputError> {
    let mut metadata = Metadata::default();
    for convention in CONVENTIONS {
        convention(document, options, &mut metadata)?;
    }
    Ok(metadata)
}
