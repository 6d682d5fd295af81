//! Puts a row whose quoted fields hold line breaks on one line.
//!
//! Blocks are parsed side by side, so none may start inside a quote. Each quoted break becomes a
//! CR, which no line holds otherwise, and a blank line after the row keeps the line numbers right.

use crate::blocks::{BLOCK_BYTES, Block};
use crate::delimiter::Delimiter;
use crate::fields::FieldSplitter;

/// A longer row is left unclosed, so that a stray quote is refused before it takes in a whole file.
pub(crate) const MAX_JOINED_BYTES: usize = BLOCK_BYTES;

/// Joins the lines of one block after another.
pub(crate) struct LineJoiner {
    delimiter: Delimiter,
    open: Option<OpenRow>,
    /// How many rows have had a line break.
    pub joined_rows: u64,
}

/// A row whose last line so far ended inside a quote.
struct OpenRow {
    bytes: Vec<u8>,
    lines: u64,
    starts_part: bool,
}

impl LineJoiner {
    pub fn new(delimiter: Delimiter) -> Self {
        Self { delimiter, open: None, joined_rows: 0 }
    }

    /// Whether [`LineJoiner::join`] could change the block.
    pub fn has_work(&self, block: &Block) -> bool {
        self.open.is_some() || has_line_with_odd_quotes(&block.bytes)
    }

    /// A row that is still open at the end of `block` moves to the start of the next.
    pub fn join(&mut self, block: &mut Block) {
        if !self.has_work(block) {
            return;
        }
        if let Some(open) = &self.open {
            block.first_line -= open.lines;
            block.starts_part = open.starts_part;
        }
        let lines = std::mem::take(&mut block.bytes);
        for line in lines.split_inclusive(|&byte| byte == b'\n') {
            self.add_line(line, block);
        }
        if let Some(unclosed) = self.open.take_if(|_| block.ends_part) {
            unclosed.write(&mut block.bytes);
        }
        if let Some(open) = &mut self.open {
            open.starts_part = block.starts_part && block.rows().next().is_none();
        }
    }

    fn add_line(&mut self, line: &[u8], block: &mut Block) {
        let text = line.strip_suffix(b"\r\n").or(line.strip_suffix(b"\n")).unwrap_or(line);
        let Some(mut row) = self.open.take() else {
            if !block.is_comment(text) && has_line_with_odd_quotes(line) && self.ends_in_quote(text)
            {
                self.open = Some(OpenRow { bytes: text.to_vec(), lines: 1, starts_part: false });
            } else {
                block.bytes.extend(line);
            }
            return;
        };
        row.bytes.push(b'\r');
        row.bytes.extend(text);
        row.lines += 1;
        if row.bytes.len() > MAX_JOINED_BYTES {
            row.bytes.truncate(memchr::memchr(b'\r', &row.bytes).unwrap_or(0));
            row.write(&mut block.bytes);
        } else if self.ends_in_quote(&[b"\"", text].concat()) {
            self.open = Some(row);
        } else {
            self.joined_rows += 1;
            row.write(&mut block.bytes);
        }
    }

    fn ends_in_quote(&self, text: &[u8]) -> bool {
        FieldSplitter::default().ends_in_quote(text, self.delimiter)
    }
}

impl OpenRow {
    fn write(self, out: &mut Vec<u8>) {
        out.extend(self.bytes);
        out.extend((0..self.lines).map(|_| b'\n'));
    }
}

fn has_line_with_odd_quotes(lines: &[u8]) -> bool {
    let Some(first_quote) = memchr::memchr(b'"', lines) else { return false };
    // With no branch, this costs little even where every field is quoted.
    let mut is_odd = false;
    let mut found = false;
    for &byte in &lines[first_quote..] {
        is_odd ^= byte == b'"';
        found |= is_odd & (byte == b'\n');
    }
    found
}
