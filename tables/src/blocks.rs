//! Cuts a file, or the parts of a folder, into blocks of whole lines for threads to parse.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use crate::code_page::CodePage;
use crate::error::InputError;
use crate::partition::PartitionValue;
use crate::parts::{Part, Parts};
use crate::source::{ByteStream, Content, unreadable};

/// The longest line that a table may have.
pub const MAX_LINE_BYTES: usize = 16 << 20;
pub(crate) const BLOCK_BYTES: usize = 1 << 20;

/// About [`BLOCK_BYTES`] of one file. Every line in it ends with `\n`, the last included.
#[derive(Clone)]
pub(crate) struct Block {
    pub path: Arc<Path>,
    /// Whether the block's first row is also its file's, and so could be a header.
    pub starts_part: bool,
    pub ends_part: bool,
    pub content: Content,
    pub partition: Arc<[PartitionValue]>,
    pub bytes: Vec<u8>,
    pub first_line: u64,
    has_comments: bool,
}

impl Block {
    /// The numbered lines that are not blank.
    #[inline]
    pub fn lines(&self) -> impl Iterator<Item = (u64, &[u8])> {
        let mut start = 0;
        let lines = memchr::memchr_iter(b'\n', &self.bytes).map(move |end| {
            let line = &self.bytes[start..end];
            start = end + 1;
            line.strip_suffix(b"\r").unwrap_or(line)
        });
        (self.first_line..).zip(lines).filter(|(_, line)| first_non_blank(line).is_some())
    }

    /// The numbered lines that are neither blank nor comments.
    pub fn rows(&self) -> impl Iterator<Item = (u64, &[u8])> {
        self.lines().filter(|(_, line)| !self.is_comment(line) && !only_delimiters(line))
    }

    #[inline]
    pub fn is_comment(&self, line: &[u8]) -> bool {
        self.has_comments && is_comment(line)
    }

    /// Drops the lines above the one numbered `line`.
    pub fn start_at(&mut self, line: u64) {
        let lines_to_drop = line.saturating_sub(self.first_line) as usize;
        let line_ends = memchr::memchr_iter(b'\n', &self.bytes);
        if let Some(end) = line_ends.take(lines_to_drop).last() {
            self.bytes.drain(..=end);
        }
        self.first_line = self.first_line.max(line);
    }
}

#[inline]
pub(crate) fn is_comment(line: &[u8]) -> bool {
    matches!(first_non_blank(line), Some(b'#' | b'%'))
}

#[inline]
fn first_non_blank(line: &[u8]) -> Option<u8> {
    match line {
        // Most lines are not indented, and need no scan.
        [first @ b'!'..=u8::MAX, ..] => Some(*first),
        _ => line.trim_ascii_start().first().copied(),
    }
}

/// Spreadsheets save a blank row as a row of delimiters.
pub(crate) fn only_delimiters(line: &[u8]) -> bool {
    let is_empty = |field: &[u8]| matches!(field.trim_ascii(), b"" | b"\"\"");
    b",;|\t".iter().any(|delimiter| line.split(|byte| byte == delimiter).all(is_empty))
}

/// Yields the blocks of each part file in turn.
pub(crate) struct BlockReader {
    pub code_page: CodePage,
    /// Whether a line that starts with `#` or `%` is a comment.
    pub has_comments: bool,
    pub unopened: Parts,
    current: Option<OpenFile>,
}

struct OpenFile {
    path: Arc<Path>,
    stream: ByteStream,
    content: Content,
    partition: Arc<[PartitionValue]>,
    /// What was read past the last line break, which starts the next block.
    unfinished_line: Vec<u8>,
    next_line: u64,
    has_had_rows: bool,
    is_at_end: bool,
}

impl BlockReader {
    pub fn new(first: Part, rest: Parts) -> Self {
        let current = Some(OpenFile::new(first));
        Self { code_page: CodePage::default(), has_comments: true, unopened: rest, current }
    }

    fn read_block(&mut self, mut file: OpenFile) -> Result<Block, InputError> {
        let mut bytes = file.read_whole_lines()?;
        let first_line = file.next_line;
        if file.content == Content::UnmarkedText
            && let Err(mixed) = self.code_page.decode(&mut bytes)
        {
            let line = first_line + count_lines(&bytes[..mixed.offset]);
            let cause = "UTF-8 follows Windows-1252; save all of it as UTF-8, or use --encoding";
            return Err(InputError::at_line(&file.path, line, cause));
        }
        file.next_line += count_lines(&bytes);
        let mut block = Block {
            path: file.path.clone(),
            starts_part: false,
            ends_part: file.is_at_end,
            content: file.content,
            has_comments: self.has_comments,
            partition: file.partition.clone(),
            bytes,
            first_line,
        };
        if !file.has_had_rows && block.rows().next().is_some() {
            block.starts_part = true;
            file.has_had_rows = true;
        }
        if !file.is_at_end {
            self.current = Some(file);
        }
        Ok(block)
    }
}

impl Iterator for BlockReader {
    type Item = Result<Block, InputError>;

    fn next(&mut self) -> Option<Self::Item> {
        let file = match self.current.take() {
            Some(file) => Ok(file),
            None => self.unopened.next()?.map(OpenFile::new),
        };
        Some(file.and_then(|file| self.read_block(file)))
    }
}

impl OpenFile {
    fn new(Part { path, stream, content, partition }: Part) -> Self {
        Self {
            path,
            stream,
            content,
            partition: partition.into(),
            unfinished_line: Vec::new(),
            // The header made from Parquet's column names is line 0, so that line n is row n.
            next_line: if content == Content::Parquet { 0 } else { 1 },
            has_had_rows: false,
            is_at_end: false,
        }
    }

    fn read_whole_lines(&mut self) -> Result<Vec<u8>, InputError> {
        let mut bytes = std::mem::take(&mut self.unfinished_line);
        loop {
            // A trailing CR is scanned again, since only the next byte tells if it is half a CRLF.
            let start = bytes.len() - usize::from(bytes.ends_with(b"\r"));
            bytes.reserve(BLOCK_BYTES + 1);
            let mut limited = self.stream.by_ref().take(BLOCK_BYTES as u64);
            let read =
                limited.read_to_end(&mut bytes).map_err(|error| unreadable(&self.path, &error))?;
            self.is_at_end = read < BLOCK_BYTES;
            if self.is_at_end {
                bytes.push(b'\n');
            }
            let fresh = &mut bytes[start..];
            replace_bare_crs(fresh);
            let first_line_bytes = start + memchr::memchr(b'\n', fresh).unwrap_or(fresh.len());
            if first_line_bytes > MAX_LINE_BYTES {
                let cause = "longer than the limit of 16 MiB";
                return Err(InputError::at_line(&self.path, self.next_line, cause));
            }
            if let Some(last) = memchr::memrchr(b'\n', fresh) {
                self.unfinished_line = bytes.split_off(start + last + 1);
                if self.is_at_end {
                    bytes.shrink_to_fit();
                }
                return Ok(bytes);
            }
        }
    }
}

fn count_lines(bytes: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', bytes).count() as u64
}

/// Turns each CR that no LF follows, which is how classic Mac OS ends a line, into an LF.
fn replace_bare_crs(bytes: &mut [u8]) {
    let Some(first) = memchr::memchr(b'\r', bytes) else { return };
    let is_bare = |(&byte, &next): (&u8, &u8)| (byte == b'\r') & (next != b'\n');
    // With no early exit this compiles to vector code, so CRLF files pay next to nothing.
    if bytes.iter().zip(&bytes[1..]).fold(false, |found, pair| found | is_bare(pair)) {
        for at in first..bytes.len() - 1 {
            if is_bare((&bytes[at], &bytes[at + 1])) {
                bytes[at] = b'\n';
            }
        }
    }
}
