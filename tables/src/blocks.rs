//! Cuts a source into blocks of whole lines, which threads can parse independently.

use std::io::Read;
use std::path::PathBuf;

use crate::InputError;
use crate::source::{Source, unreadable};

/// The longest line that a table may have.
pub const MAX_LINE_BYTES: usize = 16 << 20;
const BLOCK_BYTES: usize = 1 << 20;

pub(crate) struct Block {
    bytes: Vec<u8>,
    first_line: u64,
}

impl Block {
    /// The numbered lines that are neither blank nor comments.
    pub fn lines(&self) -> impl Iterator<Item = (u64, &[u8])> {
        let mut start = 0;
        let lines = memchr::memchr_iter(b'\n', &self.bytes).map(move |end| {
            let line = &self.bytes[std::mem::replace(&mut start, end + 1)..end];
            line.strip_suffix(b"\r").unwrap_or(line)
        });
        (self.first_line..).zip(lines).filter(|(_, line)| {
            !matches!(line.trim_ascii_start().first(), None | Some(b'#' | b'%'))
        })
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}

pub(crate) struct Blocks {
    path: PathBuf,
    source: Option<Source>,
    unfinished_line: Vec<u8>,
    next_line: u64,
    ends_lines_with_cr: Option<bool>,
}

impl Blocks {
    pub fn new(path: PathBuf, source: Source) -> Self {
        let source = Some(source);
        Self { path, source, unfinished_line: Vec::new(), next_line: 1, ends_lines_with_cr: None }
    }

    fn read(&mut self, mut source: Source) -> Result<Block, InputError> {
        let mut bytes = std::mem::take(&mut self.unfinished_line);
        loop {
            let old = bytes.len();
            bytes.reserve(BLOCK_BYTES + 1);
            let read = source.by_ref().take(BLOCK_BYTES as u64).read_to_end(&mut bytes);
            let at_end = read.map_err(|error| unreadable(&self.path, &error))? < BLOCK_BYTES;
            let fresh = &mut bytes[old..];
            if *self.ends_lines_with_cr.get_or_insert_with(|| only_has_cr(fresh)) {
                fresh.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
            }
            if old + memchr::memchr(b'\n', fresh).unwrap_or(fresh.len()) > MAX_LINE_BYTES {
                let cause = "longer than the limit of 16 MiB";
                return Err(InputError::at_line(&self.path, self.next_line, cause));
            }
            if at_end {
                bytes.push(b'\n');
                break;
            }
            if let Some(last) = memchr::memrchr(b'\n', fresh) {
                self.unfinished_line = bytes.split_off(old + last + 1);
                self.source = Some(source);
                break;
            }
        }
        let first_line = self.next_line;
        self.next_line += memchr::memchr_iter(b'\n', &bytes).count() as u64;
        Ok(Block { bytes, first_line })
    }
}

impl Iterator for Blocks {
    type Item = Result<Block, InputError>;

    fn next(&mut self) -> Option<Self::Item> {
        let source = self.source.take()?;
        Some(self.read(source))
    }
}

fn only_has_cr(bytes: &[u8]) -> bool {
    let bytes = bytes.trim_ascii_end();
    memchr::memchr(b'\n', bytes).is_none() && memchr::memchr(b'\r', bytes).is_some()
}
