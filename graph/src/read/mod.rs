//! Reads graphs, and the files that go with them, on all threads.
//!
//! Vertex numbers follow the order of the ids, which is not known until the whole file is read. So
//! a parser in `formats` turns each id into a provisional *key* (`keys`), and collects edges
//! between keys. `builder` then ranks the keys (`numbering`), and sorts the edges into rows.

mod builder;
mod chunk;
mod chunk_writer;
mod columns;
mod doubts;
mod duplicates;
mod float_ids;
mod formats;
mod id_space;
mod id_table;
mod keys;
mod keywords;
mod missing;
mod numbering;
mod options;
mod placement;
mod sources;
mod suspect_ids;
mod vertex_table;
mod vertex_weights;
mod weights;

use std::path::Path;

use pregion_tables::{InputError, TextStream};

pub use self::columns::VERTEX;
pub use self::options::{ReadOptions, Rows};
pub use self::placement::PlacementFile;
pub use self::sources::SourceRows;
pub use self::vertex_weights::read_vertex_weights;
use crate::graph::Graph;

impl Graph {
    /// Reads a graph with the default options: directed unless the file declares otherwise, and
    /// without weights. [`Graph::read`] takes options, and lists the formats.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, InputError> {
        Self::read(path.as_ref(), &ReadOptions::default())
    }

    /// Reads a file or a folder of part files, or standard input for `-`. Unless the options
    /// state a [format](ReadOptions::format), the file's content and name tell it.
    pub fn read(path: &Path, options: &ReadOptions) -> Result<Self, InputError> {
        Self::from_stream(TextStream::open(path, options.table.encoding)?, options)
    }

    #[doc(hidden)]
    pub fn from_stream(stream: TextStream, options: &ReadOptions) -> Result<Self, InputError> {
        formats::read(stream, options)
    }

    /// The graph that a file with no rows stands for: the listed vertices, no edge, and the
    /// direction that its comments declare.
    pub fn without_edges(path: &Path, options: &ReadOptions) -> Result<Self, InputError> {
        formats::read_without_rows(path, options)
    }
}
