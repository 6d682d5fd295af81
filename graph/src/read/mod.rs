//! Reads graphs and ratings from files, on all threads.

mod builder;
mod columns;
mod edge_list;
mod formats;
pub(crate) mod keys;
mod keywords;
mod numbering;
mod space;
mod weights;

use std::path::{Path, PathBuf};

use pregion_tables::{Document, InputError, TableOptions};

pub use self::columns::VERTEX;
pub(crate) use self::weights::checked_weight;
use crate::{Graph, Shape};

/// What the rows of a graph file hold.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rows {
    /// A source and a target.
    #[default]
    Edges,
    /// A source, a target, and a weight of 0 or more.
    WeightedEdges,
    /// As `WeightedEdges` if the file has weights, and else as `Edges`.
    EdgesWithAnyWeights,
    /// A vertex, and then its neighbours.
    Adjacency,
    /// A user, an item and a rating. Users and items are separate vertices, even with equal ids.
    Ratings,
}

/// How to read a graph file.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// What the rows hold.
    pub rows: Rows,
    /// Sources are users and targets are items, as they always are for ratings.
    pub has_sides: bool,
    /// The user has no flags for this file, so messages must not suggest any.
    pub lacks_flags: bool,
    /// A Pajek file's ids are its vertex numbers, even if it has labels.
    pub ignores_labels: bool,
    /// Direction and repeats. A file that declares itself undirected is read so in any case.
    pub shape: Shape,
    /// Each edge goes only the way that it is listed, whatever the file declares.
    pub as_listed: bool,
    /// No row may change how another is read, as a proof of privacy needs. Direction then follows
    /// from these options and the file's header. With `vertices`, neither the delimiter, the header
    /// nor the code page is guessed from the rows.
    pub row_by_row: bool,
    /// A file that lists every vertex, isolated ones included.
    pub vertices: Option<PathBuf>,
    /// Encoding, delimiter, header and columns.
    pub table: TableOptions,
}

impl ReadOptions {
    fn wants_sides(&self) -> bool {
        self.has_sides || self.rows == Rows::Ratings
    }
}

impl Graph {
    /// Reads a graph with the default options: directed unless the file declares otherwise, and
    /// without weights. [`Graph::read`] takes options, and lists the formats.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, InputError> {
        Self::read(path.as_ref(), &ReadOptions::default())
    }

    /// Reads a file or a folder of part files, or standard input for `-`. The content tells the
    /// format: a table, Parquet, SNAP, KONECT, Matrix Market, Pajek, LDBC or Gephi's CSV.
    pub fn read(path: &Path, options: &ReadOptions) -> Result<Self, InputError> {
        let knows_ids = options.row_by_row && options.vertices.is_some();
        let document = Document::open_even_if_empty(path, options.table.encoding, knows_ids)?;
        Self::from_document(document.unless_empty()?, options)
    }

    #[doc(hidden)]
    pub fn from_document(document: Document, options: &ReadOptions) -> Result<Self, InputError> {
        formats::read(document, options)
    }

    /// The graph that a file with no rows stands for: the listed vertices, no edge, and the
    /// direction that its comments declare.
    pub fn without_edges(path: &Path, options: &ReadOptions) -> Result<Self, InputError> {
        let declared = match Document::open_even_if_empty(path, options.table.encoding, false) {
            Ok(document) => formats::declarations(&document, options)?,
            Err(_) => edge_list::Declared::default(),
        };
        edge_list::without_rows(path, &declared, options)
    }
}
