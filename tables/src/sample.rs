//! The first rows of a table, from which its delimiter, header and columns are detected.

use std::borrow::Cow;
use std::sync::Arc;

use crate::blocks::BLOCK_BYTES;
use crate::delimiter::Delimiter;
use crate::document::Document;
use crate::error::InputError;
use crate::line_breaks::{LineJoiner, MAX_JOINED_BYTES};
use crate::partition::PartitionValue;

/// How many rows are looked at, unless they are very long.
pub const SAMPLE_ROWS: usize = 200;

/// The first rows, as one delimiter would split them. There is at least one.
#[derive(Clone)]
pub(crate) struct Sample {
    pub delimiter: Delimiter,
    pub lines: Vec<SampleLine>,
    /// The fields of each of `lines`. One with a stray quote has none.
    pub rows: Vec<Vec<String>>,
    /// Whether other part files repeat the first row, which is then probably a header. The repeats
    /// are left out.
    pub first_row_starts_each_part: bool,
}

#[derive(Clone)]
pub(crate) struct SampleLine {
    /// Which of the document's buffered blocks it is in.
    pub block: usize,
    pub number: u64,
    pub text: Vec<u8>,
    pub partition: Arc<[PartitionValue]>,
}

impl Sample {
    /// The rows may come from several parts, since a part can be a header alone.
    pub fn take(document: &mut Document, delimiter: Delimiter) -> Result<Self, InputError> {
        let mut lines = first_lines(document, delimiter)?;
        let Some(first) = lines.first() else {
            return Err(InputError::no_rows(document.path(), "the file has no rows"));
        };
        let (first_block, first_text) = (first.block, first.text.clone());
        let count = lines.len();
        lines.retain(|line| line.block == first_block || line.text != first_text);
        let rows = lines.iter().map(|line| delimiter.fields(&line.text)).collect();
        Ok(Self { delimiter, first_row_starts_each_part: lines.len() < count, lines, rows })
    }

    /// The names of the columns that the folders hold.
    pub fn partition_names(&self) -> Vec<String> {
        self.lines[0].partition.iter().map(|value| value.column.clone()).collect()
    }
}

fn first_lines(
    document: &mut Document,
    delimiter: Delimiter,
) -> Result<Vec<SampleLine>, InputError> {
    let mut joiner = LineJoiner::new(delimiter);
    let mut lines = Vec::new();
    let mut bytes = 0;
    let mut index = 0;
    while lines.len() < SAMPLE_ROWS
        && (lines.is_empty() || bytes < BLOCK_BYTES + MAX_JOINED_BYTES)
        && let Some(block) = document.peek_block(index)?
    {
        let mut block = Cow::Borrowed(block);
        if joiner.has_work(&block) {
            joiner.join(block.to_mut());
        }
        for (number, text) in block.rows().take(SAMPLE_ROWS - lines.len()) {
            let partition = block.partition.clone();
            lines.push(SampleLine { block: index, number, text: text.to_vec(), partition });
        }
        bytes += block.bytes.len();
        index += 1;
    }
    Ok(lines)
}
