//! What an edge list's comments, or the files beside it, declare about it.

use std::path::{Path, PathBuf};

use pregion_tables::InputError;

use crate::read::builder::GraphBuilder;
use crate::read::options::ReadOptions;

#[derive(Default)]
pub(super) struct Metadata {
    pub is_undirected: bool,
    pub has_sides: bool,
    pub edge_count: Option<usize>,
    pub vertex_list: Option<PathBuf>,
}

impl Metadata {
    pub fn builder<'a>(
        &self,
        path: &Path,
        options: &'a ReadOptions,
    ) -> Result<GraphBuilder<'a>, InputError> {
        let mut builder =
            GraphBuilder::new(path, options, self.has_sides, self.vertex_list.as_deref())?;
        builder.is_undirected = self.is_undirected;
        Ok(builder)
    }
}
