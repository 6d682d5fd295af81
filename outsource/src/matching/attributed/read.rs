//! Reads an attributed graph from its files, in whichever format they have.

use std::path::Path;

use pregion_common::Error;
use pregion_graph::{Graph, Keywords, ReadOptions, Shape};
use pregion_tables::{Document, InputError, TextStream};

use super::graph::Attributed;
use super::label::Label;
use super::{table, tve};

/// The file that has the labels for the vertices of an edge list.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum LabelFile<'a> {
    /// A table with a header: the vertex, perhaps its type, and a column for each attribute.
    Attributes(&'a Path),
    /// A keyword file. If it starts with the header of such a table, it is read as one.
    Keywords(&'a Path),
}

impl Attributed {
    /// Reads a `t`/`v`/`e` file, or any other graph file and its `labels`. Edges are taken as
    /// undirected, whatever `options` say.
    pub fn read(
        path: &Path,
        labels: Option<LabelFile>,
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        let mut options = options.clone();
        options.shape = Shape::UNDIRECTED;

        let graph = match TextStream::open(path, options.table.encoding) {
            Ok(stream) if tve::has_header(&stream) => {
                if labels.is_some() {
                    return Err(Error::Refused(format!(
                        "{} has its own labels, and takes no file of them",
                        path.display()
                    )));
                }
                return tve::read(Document::new(stream, None, false)?);
            }
            Ok(stream) => Graph::from_stream(stream, &options),
            Err(error) => Err(error),
        };
        let Some(labels) = labels else {
            return Ok(Self::from_keywords(&graph?, &Keywords::default(), Vec::new()));
        };
        let graph = match graph {
            // A pattern may be a single vertex, which only its file of labels names.
            Err(error) if error.has_no_rows() => Graph::from_edges(0, &[], options.shape),
            graph => graph?,
        };
        read_labels(graph, labels, &options)
    }
}

fn read_labels(
    mut graph: Graph,
    file: LabelFile,
    options: &ReadOptions,
) -> Result<Attributed, Error> {
    let (LabelFile::Attributes(path) | LabelFile::Keywords(path)) = file;
    let document = Document::open(path, options.table.encoding)?;
    if matches!(file, LabelFile::Attributes(_)) || table::has_header(&document) {
        let table = table::read(document)?;
        let mut attributed = Attributed::new(graph, table.labels)
            .map_err(|error| InputError::in_file(path, error))?;
        attributed.notes.extend(table.notes);
        return Ok(attributed);
    }
    let keywords = Keywords::from_document(&mut graph, document)?;
    let labels = keywords.names().iter().map(Label::plain).collect();
    Ok(Attributed::from_keywords(&graph, &keywords, labels))
}
