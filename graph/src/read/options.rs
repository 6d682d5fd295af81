//! How to read a graph file.

use std::path::PathBuf;

use pregion_dc_config::Duplicates;
use pregion_tables::{Document, GraphFormat, InputError, TableOptions, TextStream};

use super::placement::PlacementFile;
use crate::edge::Shape;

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
    /// The file's format, if it is not to be detected.
    pub format: Option<GraphFormat>,
    /// What the rows hold.
    pub rows: Rows,
    /// Sources are users and targets are items, as they always are for ratings.
    pub has_sides: bool,
    /// The command line has no flags for this file, so errors must not suggest any.
    pub lacks_flags: bool,
    /// The file's own numbers or ids are the vertices' ids, even if it has labels for them.
    pub ignores_labels: bool,
    /// Direction and repeats. A file that declares itself undirected is read so in any case.
    pub shape: Shape,
    /// The job's own rule for repeated weights, which holds if `shape` names none.
    #[doc(hidden)]
    pub default_duplicates: Option<Duplicates>,
    /// Rows are a user's uses of an item. In a file without counts, each row has the weight 1.
    #[doc(hidden)]
    pub counts_rows: bool,
    /// Each edge goes only the way that it is listed, whatever the file declares.
    pub as_listed: bool,
    /// No row may change how another is read, which a proof of privacy relies on. Direction then
    /// follows from these options and the file's header. With `vertices`, neither the delimiter,
    /// the header nor the code page is guessed from the rows.
    pub row_by_row: bool,
    /// A file that lists every vertex, isolated ones included.
    pub vertices: Option<PathBuf>,
    /// If this is the file that `vertices` names, the list is its column of ids.
    #[doc(hidden)]
    pub placement: Option<PlacementFile>,
    /// Encoding, delimiter, header and columns.
    pub table: TableOptions,
}

impl Rows {
    /// Whether a file without weights is an error.
    pub(super) fn needs_weights(self) -> bool {
        matches!(self, Self::WeightedEdges | Self::Ratings)
    }

    /// Whether the weights of a file that has them are read.
    pub(super) fn wants_weights(self) -> bool {
        self.needs_weights() || self == Self::EdgesWithAnyWeights
    }
}

impl ReadOptions {
    /// Cuts `stream` into lines as these options ask. It may have no rows.
    pub(super) fn document(&self, stream: TextStream) -> Result<Document, InputError> {
        Document::new(stream, self.table.comments, self.knows_ids())
    }

    /// Whether a vertex list takes the place of guesses from the rows.
    pub(super) fn knows_ids(&self) -> bool {
        self.row_by_row && self.vertices.is_some()
    }

    /// Whether the graph is to be bipartite, with users and items.
    pub(super) fn wants_sides(&self) -> bool {
        self.has_sides || self.rows == Rows::Ratings
    }
}
