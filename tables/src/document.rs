//! An open input whose format is not known yet.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use crate::blocks::{Block, BlockReader, only_delimiters};
use crate::code_page::CodePage;
use crate::delimiter::Delimiter;
use crate::error::InputError;
use crate::line_breaks::LineJoiner;
use crate::source::{Content, Encoding, MAX_TEXT_BYTES, too_large};
use crate::text_stream::TextStream;

/// How many of the comments above the first row are kept. The last one always is.
const MAX_COMMENTS: usize = 64;
/// A zero byte within so many bytes of the first row marks a binary file.
const BINARY_CHECK_BYTES: usize = 4096;

/// A file, a folder of part files or standard input, opened at its first row.
///
/// A reader looks at the comments and the first row to tell the format, and then goes on by lines
/// or as a [`Table`](crate::Table). Nothing is read twice, so a pipe serves as well as a file.
pub struct Document {
    path: PathBuf,
    comments: Vec<String>,
    /// Blocks that have been read ahead, but not yet visited. The first one starts with a row.
    buffered: VecDeque<Block>,
    reader: BlockReader,
    /// Set once the delimiter is known, since that decides where a quote can open.
    joiner: Option<LineJoiner>,
    pub(crate) skipped_comments: u64,
}

impl Document {
    /// Opens a file or a folder, or standard input for `-`. One with no rows is an error.
    pub fn open(path: &Path, encoding: Option<Encoding>) -> Result<Self, InputError> {
        Self::new(TextStream::open(path, encoding)?, None, false)?.unless_empty()
    }

    /// Refuses a document with no rows.
    #[doc(hidden)]
    pub fn unless_empty(self) -> Result<Self, InputError> {
        match self.next_row() {
            Some(_) => Ok(self),
            None if self.comments.is_empty() => {
                Err(InputError::no_rows(self.path, "the file is empty"))
            }
            None => Err(InputError::no_rows(
                self.path,
                "the file is empty, or has only comments; if its ids start with `#` or `%`, quote them, or for a graph say --comments no",
            )),
        }
    }

    /// As [`Document::open`], but the comments of a file with no rows can be read too. A reader
    /// that `knows_ids` gets each line decoded on its own, with no guess from the other lines.
    /// `comments` is as in [`TableOptions`](crate::TableOptions).
    #[doc(hidden)]
    pub fn new(
        stream: TextStream,
        comments: Option<bool>,
        knows_ids: bool,
    ) -> Result<Self, InputError> {
        let mut document = Self {
            path: stream.path,
            comments: Vec::new(),
            buffered: VecDeque::new(),
            reader: BlockReader::new(stream.first, stream.rest),
            joiner: None,
            skipped_comments: 0,
        };
        document.reader.has_comments = comments != Some(false);
        if knows_ids {
            document.reader.code_page = CodePage::LineByLine;
        }
        document.seek_row()?;
        let Some(first) = document.buffered.front_mut() else { return Ok(document) };
        first.starts_part = false;
        if first.bytes.iter().take(BINARY_CHECK_BYTES).any(|&byte| byte == 0) {
            return Err(InputError::in_file(
                document.path,
                "a binary file cannot be read as a table",
            ));
        }
        Ok(document)
    }

    /// The path that was opened.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// How many files there are.
    pub fn part_count(&self) -> usize {
        self.reader.unopened.total()
    }

    /// The comment lines above the next row, with their `#` or `%`.
    pub fn comments(&self) -> &[String] {
        &self.comments
    }

    /// The next row and its line number.
    pub fn next_row(&self) -> Option<(u64, &[u8])> {
        self.buffered.front()?.rows().next()
    }

    /// Skips the next row, and forgets the comments above it.
    pub fn skip_row(&mut self) -> Result<(), InputError> {
        if let Some((number, _)) = self.next_row() {
            self.buffered[0].start_at(number + 1);
        }
        self.comments.clear();
        self.seek_row()
    }

    /// Visits the lines that are neither blank nor comments. An `Err` from `visit` becomes an
    /// error at that line.
    pub fn for_each_line(
        &mut self,
        mut visit: impl FnMut(&[u8]) -> Result<(), String>,
    ) -> Result<(), InputError> {
        let mut comments = 0;
        for block in self.blocks() {
            let block = block?;
            for (number, line) in block.lines().filter(|(_, line)| !only_delimiters(line)) {
                if block.is_comment(line) {
                    comments += 1;
                } else {
                    visit(line).map_err(|cause| InputError::at_line(&block.path, number, cause))?;
                }
            }
        }
        self.skipped_comments += comments;
        Ok(())
    }

    /// The rest of the document, if that is at most 256 MiB. Blank lines stand in for those already
    /// passed, so that a parser's line numbers are the file's.
    pub fn into_text(mut self) -> Result<String, InputError> {
        let above = self.next_row().map_or(0, |(number, _)| number.saturating_sub(1));
        let mut text = "\n".repeat(above.min(MAX_TEXT_BYTES) as usize);
        for block in self.blocks() {
            let block = block?;
            text.push_str(&String::from_utf8_lossy(&block.bytes));
            if text.len() as u64 > MAX_TEXT_BYTES {
                return Err(too_large(&block.path));
            }
        }
        Ok(text)
    }

    /// How many comment rows have been met below the first row.
    pub fn skipped_comments(&self) -> u64 {
        self.skipped_comments
    }

    /// What has been detected or skipped so far, for the user's summary.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = self.reader.unopened.notes();
        notes.extend(self.reader.code_page.note());
        if self.skipped_comments > 0 {
            notes.push(format!("skipped {} comment row(s) inside the data", self.skipped_comments));
        }
        if let Some(LineJoiner { joined_rows: rows @ 1.., .. }) = self.joiner {
            notes.push(format!("{rows} row(s) have a line break inside quotes"));
        }
        notes
    }

    /// What the first file holds.
    pub(crate) fn content(&self) -> Option<Content> {
        self.buffered.front().map(|block| block.content)
    }

    pub(crate) fn blocks(&mut self) -> impl Iterator<Item = Result<Block, InputError>> + Send {
        let unread = std::iter::from_fn(|| read_block(&mut self.reader, &mut self.joiner));
        self.buffered.drain(..).map(Ok).chain(unread)
    }

    /// From now on, a quoted field may run over several lines.
    pub(crate) fn join_quoted_lines(&mut self, delimiter: Delimiter) {
        let joiner = self.joiner.insert(LineJoiner::new(delimiter));
        self.buffered.iter_mut().for_each(|block| joiner.join(block));
    }

    /// Drops everything up to and including a line of one of the buffered blocks.
    pub(crate) fn start_after(&mut self, block: usize, line: u64) {
        self.buffered.drain(..block);
        self.buffered[0].start_at(line + 1);
        self.buffered[0].starts_part = false;
    }

    /// The block at `index`, which is read if it is the next unread one.
    pub(crate) fn peek_block(&mut self, index: usize) -> Result<Option<&Block>, InputError> {
        if index == self.buffered.len() {
            self.buffered.extend(read_block(&mut self.reader, &mut self.joiner).transpose()?);
        }
        Ok(self.buffered.get(index))
    }

    /// Advances to the next row, and keeps the comments on the way.
    fn seek_row(&mut self) -> Result<(), InputError> {
        while self.peek_block(0)?.is_some() {
            let block = &mut self.buffered[0];
            let lines = block.lines().filter(|(_, line)| !only_delimiters(line));
            for (_, line) in lines.take_while(|(_, line)| block.is_comment(line)) {
                self.comments.truncate(MAX_COMMENTS - 1);
                self.comments.push(String::from_utf8_lossy(line.trim_ascii()).into_owned());
            }
            let first_row = block.rows().map(|(number, _)| number).next();
            if let Some(number) = first_row {
                block.start_at(number);
                break;
            }
            self.buffered.pop_front();
        }
        Ok(())
    }
}

fn read_block(
    reader: &mut BlockReader,
    joiner: &mut Option<LineJoiner>,
) -> Option<Result<Block, InputError>> {
    let mut block = reader.next()?;
    if let (Ok(block), Some(joiner)) = (&mut block, joiner) {
        joiner.join(block);
    }
    Some(block)
}
