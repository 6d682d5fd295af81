//! Undirected graphs whose vertices have a type and labels, and the files that they are read from.
//! A pattern is such a graph too.

mod graph;
mod label;
mod read;
mod table;
mod tve;

pub use self::graph::Attributed;
pub use self::label::Label;
pub use self::read::LabelFile;
