//! Splits a line into fields, with CSV's quoting.

use std::ops::Range;

use crate::delimiter::{Delimiter, FieldEnd};

const UNCLOSED_QUOTE: &str = "a quote is not closed within 1 MiB";

/// The buffers that splitting needs. They are reused from line to line, so it allocates nothing.
#[derive(Default)]
pub(crate) struct FieldSplitter {
    spans: Vec<Range<usize>>,
    /// The fields of a line that has quotes, without them.
    unquoted: Vec<u8>,
}

impl FieldSplitter {
    /// Returns some bytes, and the span of each field within them. A caller that knows the line to
    /// have no quote saves a search with `may_have_quotes`.
    #[inline]
    pub fn split<'a>(
        &'a mut self,
        line: &'a [u8],
        delimiter: Delimiter,
        may_have_quotes: bool,
    ) -> Result<(&'a [u8], &'a [Range<usize>]), &'static str> {
        self.spans.clear();
        if may_have_quotes && line.contains(&b'"') {
            self.split_quoted(line, delimiter)?;
            return Ok((&self.unquoted, &self.spans));
        }
        if !self.try_split_unpadded(line, delimiter) {
            self.spans.clear();
            self.split_padded(line, delimiter);
        }
        Ok((line, &self.spans))
    }

    /// Whether the line's last field opens a quote and does not close it.
    pub fn ends_in_quote(&mut self, line: &[u8], delimiter: Delimiter) -> bool {
        self.split(line, delimiter, true) == Err(UNCLOSED_QUOTE)
    }

    /// The first `width` fields of `line`, and then the `extra` ones.
    pub fn split_and_extend<'a>(
        &mut self,
        line: &[u8],
        delimiter: Delimiter,
        width: usize,
        extra: impl Iterator<Item = &'a str>,
    ) -> Result<(&[u8], &[Range<usize>]), &'static str> {
        self.spans.clear();
        self.split_quoted(line, delimiter)?;
        self.spans.resize(width, 0..0);
        for field in extra {
            let start = self.unquoted.len();
            self.unquoted.extend(field.as_bytes());
            self.spans.push(start..self.unquoted.len());
        }
        Ok((&self.unquoted, &self.spans))
    }

    /// The fast path for the usual row. Gives up on padding, an empty field or a long delimiter.
    #[inline]
    fn try_split_unpadded(&mut self, line: &[u8], delimiter: Delimiter) -> bool {
        let Some([separator, other_separator]) = delimiter.single_bytes() else { return false };
        let mut start = 0;
        for (at, &byte) in line.iter().enumerate() {
            if byte > b' ' && byte != separator {
                continue;
            }
            if at == start || (byte != separator && byte != other_separator) {
                return false;
            }
            self.spans.push(start..at);
            start = at + 1;
        }
        self.spans.push(start..line.len());
        start < line.len()
    }

    #[inline]
    fn split_padded(&mut self, line: &[u8], delimiter: Delimiter) {
        let mut next = Some(0);
        while let Some(at) = next {
            let start = delimiter.skip_padding(line, at);
            if start == line.len() && delimiter == Delimiter::BLANKS {
                break;
            }
            let field = delimiter.field_end(line, start);
            self.spans.push(start..field.end);
            next = field.next;
        }
    }

    fn split_quoted(&mut self, line: &[u8], delimiter: Delimiter) -> Result<(), &'static str> {
        self.unquoted.clear();
        let mut next = Some(0);
        while let Some(at) = next {
            let start = delimiter.skip_padding(line, at);
            if start == line.len() && delimiter == Delimiter::BLANKS {
                break;
            }
            let copy_start = self.unquoted.len();
            next = self.copy_field(line, start, delimiter)?.next;
            self.spans.push(copy_start..self.unquoted.len());
        }
        Ok(())
    }

    /// Appends the field at `start` to `unquoted`.
    fn copy_field(
        &mut self,
        line: &[u8],
        start: usize,
        delimiter: Delimiter,
    ) -> Result<FieldEnd, &'static str> {
        if line.get(start) != Some(&b'"') {
            let field = delimiter.field_end(line, start);
            self.unquoted.extend(&line[start..field.end]);
            return Ok(field);
        }
        let after_quote = self.copy_to_closing_quote(line, start + 1)?;
        let field = delimiter.field_end(line, after_quote);
        if field.end > after_quote {
            return Err("text follows a closing quote");
        }
        Ok(field)
    }

    /// Returns the position after the closing quote. A doubled quote stands for one.
    fn copy_to_closing_quote(&mut self, line: &[u8], mut at: usize) -> Result<usize, &'static str> {
        loop {
            match line[at..] {
                [] => return Err(UNCLOSED_QUOTE),
                [b'"', b'"', ..] => at += 1,
                [b'"', ..] => return Ok(at + 1),
                _ => {}
            }
            // A CR stands for a line break in a row that was joined.
            self.unquoted.push(if line[at] == b'\r' { b'\n' } else { line[at] });
            at += 1;
        }
    }
}

impl Delimiter {
    /// Splits a line into owned fields, which suits the few lines that are looked at more than
    /// once. A line with a stray quote has none.
    pub fn fields(self, line: &[u8]) -> Vec<String> {
        let mut splitter = FieldSplitter::default();
        let Ok((bytes, spans)) = splitter.split(line, self, true) else { return Vec::new() };
        spans.iter().map(|span| String::from_utf8_lossy(&bytes[span.clone()]).into()).collect()
    }
}
