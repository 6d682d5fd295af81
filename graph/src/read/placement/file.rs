//! The settings for reading a placement file.

use std::fmt::Display;
use std::path::PathBuf;

use pregion_dc_config::Unplaced;
use pregion_tables::{InputError, TableOptions};

/// A placement file, and how to read it.
#[derive(Debug, Clone, Default)]
pub struct PlacementFile {
    /// The file, or a folder of parts.
    pub path: PathBuf,
    /// Its columns of ids and of places, by name or by position from 1, or none to detect them.
    pub columns: Vec<String>,
    /// Whether its first row is a header, or `None` to detect that.
    pub header: Option<bool>,
    /// The options for the graph's own table. Some, such as the encoding, apply to this one too.
    pub graph_table: TableOptions,
    /// The columns to show in results, by name or by position from 1.
    pub labels: Vec<String>,
    /// `None` if a vertex with no place is an error.
    pub unplaced: Option<Unplaced>,
}

impl PlacementFile {
    pub(super) fn error(&self, cause: impl Display) -> InputError {
        InputError::in_file(&self.path, cause)
    }
}
