//! An open input whose format is not known yet.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use crate::blocks::{BLOCK_BYTES, Block, Blocks, is_comment, only_delimiters};
use crate::code_page::CodePage;
use crate::source::{MAX_TEXT_BYTES, too_large};
use crate::{Encoding, InputError, folder};

/// How many rows decide the delimiter and the header.
const SAMPLE_ROWS: usize = 200;
/// How many of the comments above the first row are kept. The last one always is.
const MOST_COMMENTS: usize = 64;

/// A file, a folder of part files or standard input, opened at its first row.
///
/// A reader looks at the comments and the first row to tell the format, and then goes on by lines
/// or as a [`Table`](crate::Table). Nothing is read twice, so a pipe serves as well as a file.
pub struct Document {
    path: PathBuf,
    part_count: usize,
    comments: Vec<String>,
    /// Blocks that have been read but not visited. The first one starts with a row.
    ahead: VecDeque<Block>,
    rest: Blocks,
    pub(crate) skipped_comments: u64,
}

/// One of the first rows.
pub(crate) struct Sampled {
    pub block: usize,
    pub number: u64,
    pub line: Vec<u8>,
}

impl Document {
    /// Opens a file or a folder, or standard input for `-`. One with no rows is an error.
    pub fn open(path: &Path, encoding: Option<Encoding>) -> Result<Self, InputError> {
        Self::open_even_if_empty(path, encoding, false)?.unless_empty()
    }

    /// Refuses a document with no rows.
    #[doc(hidden)]
    pub fn unless_empty(self) -> Result<Self, InputError> {
        match self.next_row() {
            Some(_) => Ok(self),
            None => Err(InputError::no_rows(self.path, "the file is empty, or has only comments")),
        }
    }

    /// As [`Document::open`], but the comments of a file with no rows can be read too. A reader
    /// that `knows_ids` gets each line decoded on its own, with no guess from the other lines.
    #[doc(hidden)]
    pub fn open_even_if_empty(
        path: &Path,
        encoding: Option<Encoding>,
        knows_ids: bool,
    ) -> Result<Self, InputError> {
        let parts = folder::parts(path)?;
        let mut document = Self {
            path: path.to_owned(),
            part_count: parts.len(),
            comments: Vec::new(),
            ahead: VecDeque::new(),
            rest: Blocks::new(parts, encoding),
            skipped_comments: 0,
        };
        if knows_ids {
            document.rest.code_page = CodePage::LineByLine;
        }
        document.seek_row()?;
        let Some(first) = document.ahead.front_mut() else { return Ok(document) };
        first.starts_part = false;
        if first.bytes().iter().take(4096).any(|&byte| byte == 0) {
            return Err(InputError::in_file(path, "a binary file cannot be read as a table"));
        }
        Ok(document)
    }

    /// The path that was opened.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// How many files there are.
    pub fn part_count(&self) -> usize {
        self.part_count
    }

    /// The comment lines above the next row, with their `#` or `%`.
    pub fn comments(&self) -> &[String] {
        &self.comments
    }

    /// The next row and its line number.
    pub fn next_row(&self) -> Option<(u64, &[u8])> {
        self.ahead.front()?.rows().next()
    }

    /// Passes over the next row, and forgets the comments above it.
    pub fn skip_row(&mut self) -> Result<(), InputError> {
        if let Some((number, _)) = self.next_row() {
            self.ahead[0].start_at(number + 1);
        }
        self.comments.clear();
        self.seek_row()
    }

    /// Visits the lines that are neither blank nor comments. An `Err` is a fault on that line.
    pub fn for_each_line(
        &mut self,
        mut visit: impl FnMut(&[u8]) -> Result<(), String>,
    ) -> Result<(), InputError> {
        let mut comments = 0;
        for block in self.blocks() {
            let block = block?;
            for (number, line) in block.lines().filter(|(_, line)| !only_delimiters(line)) {
                match is_comment(line) {
                    true => comments += 1,
                    false => visit(line)
                        .map_err(|cause| InputError::at_line(&block.path, number, cause))?,
                }
            }
        }
        self.skipped_comments += comments;
        Ok(())
    }

    /// All that is left, if that is at most 256 MiB. Lines keep their numbers.
    pub fn into_text(mut self) -> Result<String, InputError> {
        let above = self.next_row().map_or(0, |(number, _)| number.saturating_sub(1));
        let mut text = "\n".repeat(above.min(MAX_TEXT_BYTES) as usize);
        for block in self.blocks() {
            let block = block?;
            text.push_str(&String::from_utf8_lossy(block.bytes()));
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

    /// What has been decided or passed over so far, for the user's summary.
    pub fn notes(&self) -> Vec<String> {
        let (parts, comments) = (self.part_count, self.skipped_comments);
        let parts = (parts > 1).then(|| format!("read {parts} part files"));
        let comments =
            (comments > 0).then(|| format!("skipped {comments} comment row(s) inside the data"));
        [parts, self.rest.code_page.note(), comments].into_iter().flatten().collect()
    }

    pub(crate) fn is_parquet(&self) -> bool {
        self.ahead.front().is_some_and(|block| block.is_parquet)
    }

    pub(crate) fn blocks(&mut self) -> impl Iterator<Item = Result<Block, InputError>> + Send {
        self.ahead.drain(..).map(Ok).chain(&mut self.rest)
    }

    /// The first rows. They may come from several parts, since a part can be a header alone.
    pub(crate) fn sample(&mut self) -> Result<Vec<Sampled>, InputError> {
        let (mut sample, mut bytes) = (Vec::new(), 0);
        for at in 0.. {
            if sample.len() == SAMPLE_ROWS || bytes >= BLOCK_BYTES || !self.has_block(at)? {
                break;
            }
            let rows = self.ahead[at].rows().take(SAMPLE_ROWS - sample.len());
            sample.extend(rows.map(|(number, line)| Sampled {
                block: at,
                number,
                line: line.to_vec(),
            }));
            bytes += self.ahead[at].bytes().len();
        }
        Ok(sample)
    }

    /// Drops everything up to and including a sampled row.
    pub(crate) fn start_after(&mut self, row: &Sampled) {
        self.ahead.drain(..row.block);
        self.ahead[0].start_at(row.number + 1);
        self.ahead[0].starts_part = false;
    }

    fn has_block(&mut self, at: usize) -> Result<bool, InputError> {
        if at == self.ahead.len() {
            self.ahead.extend(self.rest.next().transpose()?);
        }
        Ok(at < self.ahead.len())
    }

    fn seek_row(&mut self) -> Result<(), InputError> {
        while self.has_block(0)? {
            let block = &mut self.ahead[0];
            let filled = block.lines().filter(|(_, line)| !only_delimiters(line));
            for (_, line) in filled.take_while(|(_, line)| is_comment(line)) {
                self.comments.truncate(MOST_COMMENTS - 1);
                self.comments.push(String::from_utf8_lossy(line.trim_ascii()).into_owned());
            }
            let first_row = block.rows().map(|(number, _)| number).next();
            if let Some(number) = first_row {
                block.start_at(number);
                break;
            }
            self.ahead.pop_front();
        }
        Ok(())
    }
}
