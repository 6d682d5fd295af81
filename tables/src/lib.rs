//! Reads text files and tables the way people save them.
//!
//! Every input of Pregion comes through here, so compression, encodings, delimiters and headers
//! are handled once, and every complaint names a file, a line and a cause.

mod blocks;
mod code_page;
mod compression;
mod delimiter;
mod document;
mod error;
mod folder;
mod header;
mod known_rows;
#[cfg(feature = "parquet")]
mod parquet;
mod row;
mod shape;
mod source;
mod table;
mod whole_numbers;

pub use blocks::MAX_LINE_BYTES;
pub use delimiter::Delimiter;
pub use document::Document;
pub use error::{InputError, quoted};
pub use header::{Column, Schema};
#[doc(hidden)]
pub use known_rows::KnownRows;
pub use row::Row;
pub use source::{Encoding, read_text};
pub use table::{Table, TableOptions};
