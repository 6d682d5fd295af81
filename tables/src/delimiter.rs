//! What separates fields: splitting by it, and finding out which one a file uses.

use std::ops::Range;
use std::str::FromStr;

use crate::quoted;

/// What separates the fields of a row.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Delimiter(Kind);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// Any run of spaces and tabs.
    Blanks,
    Mark(&'static str),
}

/// In order of preference: commas also turn up inside the fields of the first two.
const MARKS: [&str; 5] = ["\t", ";", "::", ",", "|"];

impl FromStr for Delimiter {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match name {
            "space" | " " => Ok(Self::BLANKS),
            "tab" | "\\t" => Ok(Self::TAB),
            _ => (MARKS.into_iter().find(|&mark| mark == name))
                .map(|mark| Self(Kind::Mark(mark)))
                .ok_or_else(|| "expected space, tab, `,`, `;`, `|` or `::`".to_owned()),
        }
    }
}

impl std::fmt::Display for Delimiter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self.0 {
            Kind::Blanks => "space",
            Kind::Mark("\t") => "tab",
            Kind::Mark(mark) => mark,
        })
    }
}

/// The fields of one line. Reused from line to line, so that splitting allocates nothing.
#[derive(Default)]
pub(crate) struct Fields {
    pub spans: Vec<Range<usize>>,
    unquoted: Vec<u8>,
}

impl Fields {
    /// Returns the bytes that the spans point into, and the spans.
    #[inline]
    pub fn split<'a>(
        &'a mut self,
        line: &'a [u8],
        delimiter: Delimiter,
        may_quote: bool,
    ) -> Result<(&'a [u8], &'a [Range<usize>]), &'static str> {
        self.spans.clear();
        if may_quote && line.contains(&b'"') {
            self.split_quoted(line, delimiter)?;
            return Ok((&self.unquoted, &self.spans));
        }
        if self.split_unpadded(line, delimiter) {
            return Ok((line, &self.spans));
        }
        self.spans.clear();
        let mut at = 0;
        loop {
            let start = delimiter.skip_padding(line, at);
            if start == line.len() && delimiter == Delimiter::BLANKS {
                break;
            }
            let (end, next) = delimiter.field_end(line, start);
            self.spans.push(start..end);
            let Some(next) = next else { break };
            at = next;
        }
        Ok((line, &self.spans))
    }

    /// The usual row, in one pass. Gives up on padding, an empty field or a long delimiter.
    #[inline]
    fn split_unpadded(&mut self, line: &[u8], delimiter: Delimiter) -> bool {
        let Some([mark, other_mark]) = delimiter.single_bytes() else { return false };
        let mut start = 0;
        for (at, &byte) in line.iter().enumerate() {
            if byte > b' ' && byte != mark {
                continue;
            }
            if at == start || (byte != mark && byte != other_mark) {
                return false;
            }
            self.spans.push(start..at);
            start = at + 1;
        }
        self.spans.push(start..line.len());
        start < line.len()
    }

    fn split_quoted(&mut self, line: &[u8], delimiter: Delimiter) -> Result<(), &'static str> {
        self.unquoted.clear();
        let mut next = Some(0);
        while let Some(at) = next {
            let start = delimiter.skip_padding(line, at);
            let field_start = self.unquoted.len();
            let end;
            if line.get(start) == Some(&b'"') {
                let closed = self.unquote(line, start + 1)?;
                (end, next) = delimiter.field_end(line, closed);
                if end > closed {
                    return Err("text follows a closing quote");
                }
            } else if start == line.len() && delimiter == Delimiter::BLANKS {
                break;
            } else {
                (end, next) = delimiter.field_end(line, start);
                self.unquoted.extend(&line[start..end]);
            }
            self.spans.push(field_start..self.unquoted.len());
        }
        Ok(())
    }

    /// Copies up to the closing quote, and returns the position after it.
    fn unquote(&mut self, line: &[u8], mut at: usize) -> Result<usize, &'static str> {
        loop {
            match line[at..] {
                [] => return Err("a quote is not closed on this line"),
                [b'"', b'"', ..] => at += 1,
                [b'"', ..] => return Ok(at + 1),
                _ => {}
            }
            self.unquoted.push(line[at]);
            at += 1;
        }
    }
}

impl Delimiter {
    /// Any run of spaces and tabs.
    pub const BLANKS: Self = Self(Kind::Blanks);
    pub(crate) const COMMA: Self = Self(Kind::Mark(","));
    pub(crate) const TAB: Self = Self(Kind::Mark("\t"));

    /// Every delimiter, in order of preference.
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        MARKS.into_iter().map(|mark| Self(Kind::Mark(mark))).chain([Self::BLANKS])
    }

    /// The bytes that can stand for it, unless it takes several.
    #[inline]
    pub(crate) fn single_bytes(self) -> Option<[u8; 2]> {
        match self.0 {
            Kind::Blanks => Some(*b" \t"),
            Kind::Mark(mark) => {
                <[u8; 1]>::try_from(mark.as_bytes()).ok().map(|[single]| [single; 2])
            }
        }
    }

    /// A comma inside a field can be a decimal comma only if it does not also end fields.
    pub(crate) fn allows_decimal_comma(self) -> bool {
        self != Self::COMMA
    }

    /// Owned fields, for the few lines that are looked at more than once. A line with a stray quote has none.
    pub fn fields(self, line: &[u8]) -> Vec<String> {
        let mut fields = Fields::default();
        let Ok((bytes, spans)) = fields.split(line, self, true) else { return Vec::new() };
        spans.iter().map(|span| String::from_utf8_lossy(&bytes[span.clone()]).into()).collect()
    }

    /// Picks the delimiter that splits most of the `sample` lines.
    pub(crate) fn sniff(sample: &[&[u8]]) -> Result<Self, String> {
        let by_blanks: Vec<_> = sample.iter().map(|line| Self::BLANKS.fields(line)).collect();
        let splits_most = |delimiter: &Self| {
            let split = sample.iter().filter(|line| delimiter.fields(line).len() > 1).count();
            let misquotes = sample.iter().any(|line| delimiter.fields(line).is_empty());
            2 * split >= sample.len() && !(misquotes && by_blanks.iter().all(|row| row.len() > 1))
        };
        let Some(mark) = MARKS.into_iter().find(|&mark| splits_most(&Self(Kind::Mark(mark))))
        else {
            return Ok(Self::BLANKS);
        };
        let chosen = Self(Kind::Mark(mark));
        if mark == "\t" {
            let all_numbers = by_blanks.iter().flatten().all(|field| is_number(field));
            let has_gaps = sample.iter().any(|line| line.windows(2).any(|pair| pair == b"\t\t"));
            return Ok(if all_numbers && !has_gaps { Self::BLANKS } else { chosen });
        }
        let is_spaced = |line: &&[u8]| {
            !line.contains(&b'"') && chosen.fields(line).iter().take(2).any(|f| f.contains(' '))
        };
        if sample.iter().all(is_spaced) && by_blanks.iter().all(|f| f.len() == by_blanks[0].len()) {
            return Err(format!("both spaces and {} could separate the fields", quoted(mark)));
        }
        Ok(chosen)
    }

    #[inline]
    fn skip_padding(self, line: &[u8], mut at: usize) -> usize {
        let tabs_pad = self.0 != Kind::Mark("\t");
        while at < line.len() && (line[at] == b' ' || (line[at] == b'\t' && tabs_pad)) {
            at += 1;
        }
        at
    }

    /// Where the field at `start` ends, less its padding, and where the next one starts.
    #[inline]
    fn field_end(self, line: &[u8], start: usize) -> (usize, Option<usize>) {
        let rest = &line[start..];
        let (found, width) = match self.0 {
            Kind::Blanks => (rest.iter().position(|&byte| byte == b' ' || byte == b'\t'), 1),
            Kind::Mark(mark) => match *mark.as_bytes() {
                [single] => (rest.iter().position(|&byte| byte == single), 1),
                ref long => (rest.windows(long.len()).position(|part| part == long), long.len()),
            },
        };
        let field = rest[..found.unwrap_or(rest.len())].trim_ascii_end();
        (start + field.len(), found.map(|at| start + at + width))
    }
}

pub(crate) fn is_number(field: &str) -> bool {
    field.replace(',', ".").parse::<f64>().is_ok() && field.contains(|c: char| c.is_ascii_digit())
}
