//! Reads text files and tables the way people save them.
//!
//! Every input of Pregion comes through here, so compression, encodings, delimiters and headers
//! are handled once, and every error names a file, a line and a cause.
//!
//! A file passes through three layers. `source` decompresses and decodes its bytes. A [`Document`]
//! cuts them into blocks of whole lines. A [`Table`] detects the delimiter and the header, and
//! hands each [`Row`] to its caller, on one thread or on all.

mod archive;
mod block_rows;
mod blocks;
mod code_page;
mod column_finder;
mod comments;
mod compression;
mod csv_text;
mod delimiter;
mod detect;
mod document;
mod error;
mod expansion;
mod fields;
mod folder;
mod graph_format;
mod known_rows;
mod layout;
mod line_breaks;
mod magic;
#[doc(hidden)]
pub mod nesting;
mod numbers;
mod options;
#[cfg(feature = "parquet")]
mod parquet;
mod parse;
mod partition;
mod parts;
mod paths;
mod row;
mod row_format;
mod sample;
mod schema;
mod seekable;
mod source;
mod table;
mod text_stream;
mod unpack;
mod whole_numbers;
mod whole_text;
mod workbook;
#[doc(hidden)]
pub mod xml;

pub use blocks::MAX_LINE_BYTES;
pub use delimiter::Delimiter;
pub use document::Document;
pub use error::{InputError, quoted};
pub use graph_format::GraphFormat;
pub use options::{IdType, Missing, TableOptions};
#[doc(hidden)]
pub use paths::{files_beside, is_same_input, path_on_disk};
pub use row::Row;
pub use schema::{Column, Schema};
pub use source::Encoding;
#[doc(hidden)]
pub use source::unreadable;
pub use table::Table;
#[doc(hidden)]
pub use text_stream::TextStream;
pub use whole_text::read_text;

/// For Pregion's own readers, which know more of their tables than a list of names.
#[doc(hidden)]
pub mod detection {
    pub use crate::block_rows::BlockRows;
    pub use crate::column_finder::{ColumnFinder, Flags, ListedNames, Positions, Preview};
    pub use crate::known_rows::KnownRows;
    pub use crate::layout::{header_or_data, show_rows};
    pub use crate::numbers::is_number;
    pub use crate::sample::SAMPLE_ROWS;
    pub use crate::schema::normalise_name;
}
