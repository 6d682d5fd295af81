//! The rows of one block, as a reader on one of several threads sees them.

use std::fmt::Display;
use std::slice::ChunksExact;

use crate::blocks::Block;
use crate::comments::Comments;
use crate::error::InputError;
use crate::parse::visit_rows;
use crate::row::Row;
use crate::row_format::{Header, RowFormat};
use crate::whole_numbers;

/// A stretch of a table's rows, which may be read more than once.
pub struct BlockRows<'a> {
    block: Block,
    format: &'a RowFormat,
    /// What the last reading skipped.
    pub(crate) comments: Comments,
}

impl<'a> BlockRows<'a> {
    pub(crate) fn new(block: Block, format: &'a RowFormat) -> Self {
        Self { block, format, comments: Comments::default() }
    }

    /// Visits the rows in order. An `Err` from `visit` becomes an error at that row's line.
    pub fn for_each(
        &mut self,
        mut visit: impl FnMut(&Row) -> Result<(), String>,
    ) -> Result<(), InputError> {
        self.comments = visit_rows(&self.block, self.format, &mut visit)?;
        Ok(())
    }

    /// Offers the rows to `read`, if all their fields are whole numbers of up to nine digits.
    pub fn as_whole_numbers<T>(
        &self,
        read: impl FnOnce(ChunksExact<u32>) -> Option<T>,
    ) -> Option<T> {
        let Self { block, format, .. } = self;
        let width = format.width.filter(|&width| width > 0)?;
        // The fast parser would read a part's numeric header as data.
        let may_repeat_header =
            block.starts_part && format.header.as_ref().is_some_and(Header::is_numeric);
        if may_repeat_header || format.uses_partition() {
            return None;
        }
        let fields = whole_numbers::parse(&block.bytes, width, format.delimiter.single_bytes()?)?;
        read(fields.chunks_exact(width))
    }

    /// An error at no particular line.
    pub fn error(&self, cause: impl Display) -> InputError {
        InputError::in_file(&*self.block.path, cause)
    }
}
