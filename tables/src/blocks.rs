//! Cuts a file, or the parts of a folder, into blocks of whole lines for threads to parse.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::code_page::CodePage;
use crate::source::{self, Content, Source, unreadable};
use crate::{Encoding, InputError};

/// The longest line that a table may have.
pub const MAX_LINE_BYTES: usize = 16 << 20;
pub(crate) const BLOCK_BYTES: usize = 1 << 20;

pub(crate) struct Block {
    pub path: Arc<Path>,
    /// Whether the block's first row is also its file's, and so could be a header.
    pub starts_part: bool,
    pub is_parquet: bool,
    bytes: Vec<u8>,
    first_line: u64,
}

impl Block {
    /// The numbered lines that are not blank.
    #[inline]
    pub fn lines(&self) -> impl Iterator<Item = (u64, &[u8])> {
        let mut start = 0;
        let lines = memchr::memchr_iter(b'\n', &self.bytes).map(move |end| {
            let line = &self.bytes[std::mem::replace(&mut start, end + 1)..end];
            line.strip_suffix(b"\r").unwrap_or(line)
        });
        (self.first_line..).zip(lines).filter(|(_, line)| first_mark(line).is_some())
    }

    /// The numbered lines that are neither blank nor comments.
    pub fn rows(&self) -> impl Iterator<Item = (u64, &[u8])> {
        self.lines().filter(|(_, line)| !is_comment(line) && !only_delimiters(line))
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Drops the lines above the one numbered `line`.
    pub fn start_at(&mut self, line: u64) {
        let ends = memchr::memchr_iter(b'\n', &self.bytes);
        let dropped = ends.take(line.saturating_sub(self.first_line) as usize).last();
        self.bytes.drain(..dropped.map_or(0, |end| end + 1));
        self.first_line = self.first_line.max(line);
    }
}

#[inline]
pub(crate) fn is_comment(line: &[u8]) -> bool {
    matches!(first_mark(line), Some(b'#' | b'%'))
}

/// The first byte that is not white space.
#[inline]
fn first_mark(line: &[u8]) -> Option<u8> {
    match line {
        [first @ b'!'..=u8::MAX, ..] => Some(*first),
        _ => line.trim_ascii_start().first().copied(),
    }
}

/// Spreadsheets save a blank row as a row of delimiters.
pub(crate) fn only_delimiters(line: &[u8]) -> bool {
    let is_empty = |field: &[u8]| matches!(field.trim_ascii(), b"" | b"\"\"");
    b",;|\t".iter().any(|mark| line.split(|byte| byte == mark).all(is_empty))
}

pub(crate) struct Blocks {
    pub code_page: CodePage,
    encoding: Option<Encoding>,
    unopened: std::vec::IntoIter<PathBuf>,
    open: Option<Part>,
}

/// The file that is being read.
struct Part {
    path: Arc<Path>,
    source: Source,
    content: Content,
    unfinished_line: Vec<u8>,
    next_line: u64,
    has_had_rows: bool,
    is_at_end: bool,
}

impl Blocks {
    pub fn new(parts: Vec<PathBuf>, encoding: Option<Encoding>) -> Self {
        Self { code_page: CodePage::default(), encoding, unopened: parts.into_iter(), open: None }
    }

    fn read(&mut self, mut part: Part) -> Result<Block, InputError> {
        let mut bytes = part.whole_lines()?;
        let first_line = part.next_line;
        let lines_in = |bytes: &[u8]| memchr::memchr_iter(b'\n', bytes).count() as u64;
        if part.content == Content::UnmarkedText
            && let Err(offset) = self.code_page.decode(&mut bytes)
        {
            let line = first_line + lines_in(&bytes[..offset]);
            let cause = "UTF-8 follows Windows-1252; save all of it as UTF-8, or use --encoding";
            return Err(InputError::at_line(&part.path, line, cause));
        }
        part.next_line += lines_in(&bytes);
        let (path, is_parquet) = (part.path.clone(), part.content == Content::Parquet);
        let mut block = Block { path, starts_part: false, is_parquet, bytes, first_line };
        block.starts_part = !part.has_had_rows && block.rows().next().is_some();
        part.has_had_rows |= block.starts_part;
        self.open = (!part.is_at_end).then_some(part);
        Ok(block)
    }
}

impl Iterator for Blocks {
    type Item = Result<Block, InputError>;

    fn next(&mut self) -> Option<Self::Item> {
        let part = match self.open.take() {
            Some(part) => Ok(part),
            None => Part::open(self.unopened.next()?, self.encoding),
        };
        Some(part.and_then(|part| self.read(part)))
    }
}

impl Part {
    fn open(path: PathBuf, encoding: Option<Encoding>) -> Result<Self, InputError> {
        let (source, content) = source::open(&path, encoding)?;
        Ok(Self {
            path: path.into(),
            source,
            content,
            unfinished_line: Vec::new(),
            // Parquet's column names are no row of the file.
            next_line: u64::from(content != Content::Parquet),
            has_had_rows: false,
            is_at_end: false,
        })
    }

    fn whole_lines(&mut self) -> Result<Vec<u8>, InputError> {
        let mut bytes = std::mem::take(&mut self.unfinished_line);
        loop {
            // A CR at the very end could not be judged without the byte after it.
            let (old, judged) = (bytes.len(), bytes.len().saturating_sub(1));
            bytes.reserve(BLOCK_BYTES + 1);
            let read = self.source.by_ref().take(BLOCK_BYTES as u64).read_to_end(&mut bytes);
            self.is_at_end = read.map_err(|error| unreadable(&self.path, &error))? < BLOCK_BYTES;
            if self.is_at_end {
                bytes.push(b'\n');
            }
            let start = if old > 0 && bytes[judged] == b'\r' { judged } else { old };
            let fresh = &mut bytes[start..];
            replace_bare_crs(fresh);
            if start + memchr::memchr(b'\n', fresh).unwrap_or(fresh.len()) > MAX_LINE_BYTES {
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
