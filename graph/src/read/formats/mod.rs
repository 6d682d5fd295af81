//! The formats of graph files. Each is detected from its content, except LDBC's, which has only its
//! file names.
//!
//! A format with a syntax of its own is a line in [`FORMATS`]. One that is an edge list with some
//! metadata is a line in [`CONVENTIONS`]. Any other file is read as a plain edge list.

mod edge_list;
mod gephi;
mod konect;
mod ldbc;
mod matrix_market;
mod metadata;
mod pajek;
mod snap;
mod tokens;

use std::path::Path;

use pregion_tables::{Document, InputError, TextStream};

use self::metadata::Metadata;
use super::options::{ReadOptions, Rows};
use crate::graph::Graph;

/// A format that is more than a table of edges.
struct Format {
    name: &'static str,
    detect: fn(&Document) -> bool,
    read: fn(Document, &ReadOptions) -> Result<Graph, InputError>,
}

/// Adds what one convention for edge lists says of a document, if the document follows it.
type Convention = fn(&Document, &ReadOptions, &mut Metadata) -> Result<(), InputError>;

const FORMATS: [Format; 2] = [
    Format { name: "Matrix Market", detect: matrix_market::detect, read: matrix_market::read },
    Format { name: "Pajek", detect: pajek::detect, read: pajek::read },
];
const CONVENTIONS: [Convention; 3] =
    [konect::read_metadata, ldbc::read_metadata, snap::read_metadata];

pub(super) fn read(stream: TextStream, options: &ReadOptions) -> Result<Graph, InputError> {
    let document = options.document(stream)?.unless_empty()?;
    let Some(format) = FORMATS.iter().find(|format| (format.detect)(&document)) else {
        let metadata = read_metadata(&document, options)?;
        return edge_list::read(document, &metadata, options);
    };
    let refuse = |cause| {
        Err(InputError::in_file(document.path(), format!("a {} file {cause}", format.name)))
    };
    if document.part_count() > 1 {
        return refuse("cannot be one of several parts; name the file to read");
    }
    if options.rows == Rows::Adjacency || !options.table.columns.is_empty() {
        return refuse("has its own layout, so it takes neither --adjacency nor --columns");
    }
    (format.read)(document, options)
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
