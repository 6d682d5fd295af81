//! What separates the fields of a row.

use std::fmt;
use std::str::FromStr;

/// What separates the fields of a row.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Delimiter(Kind);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// Any run of spaces and tabs.
    Blanks,
    /// Exactly this text.
    Literal(&'static str),
}

/// In order of preference: commas also turn up inside the fields of the first two.
const LITERALS: [&str; 5] = ["\t", ";", "::", ",", "|"];

/// Where a field stops.
pub(crate) struct FieldEnd {
    /// The end of its text, before any padding.
    pub end: usize,
    /// Where the next field starts, unless this is the last.
    pub next: Option<usize>,
}

impl Delimiter {
    /// Any run of spaces and tabs.
    pub const BLANKS: Self = Self(Kind::Blanks);
    pub(crate) const COMMA: Self = Self(Kind::Literal(","));
    pub(crate) const TAB: Self = Self(Kind::Literal("\t"));

    /// Every delimiter but [`Delimiter::BLANKS`], in order of preference.
    pub(crate) fn literals() -> impl Iterator<Item = Self> {
        LITERALS.into_iter().map(|text| Self(Kind::Literal(text)))
    }

    /// Every delimiter, in order of preference.
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        Self::literals().chain([Self::BLANKS])
    }

    /// The two bytes that can each separate fields, which are equal unless they are space and tab.
    /// `None` for a delimiter of several bytes.
    #[inline]
    pub(crate) fn single_bytes(self) -> Option<[u8; 2]> {
        match self.0 {
            Kind::Blanks => Some(*b" \t"),
            Kind::Literal(text) => match *text.as_bytes() {
                [byte] => Some([byte, byte]),
                _ => None,
            },
        }
    }

    /// A comma inside a field can be a decimal comma only if it does not also end fields.
    pub(crate) fn allows_decimal_comma(self) -> bool {
        self != Self::COMMA
    }

    /// The first position from `at` on that holds neither a space nor a tab used as padding.
    #[inline]
    pub(crate) fn skip_padding(self, line: &[u8], mut at: usize) -> usize {
        let tabs_pad = self != Self::TAB;
        while at < line.len() && (line[at] == b' ' || (line[at] == b'\t' && tabs_pad)) {
            at += 1;
        }
        at
    }

    /// Finds the end of the unquoted field at `start`.
    #[inline]
    pub(crate) fn field_end(self, line: &[u8], start: usize) -> FieldEnd {
        let rest = &line[start..];
        let (found, width) = match self.0 {
            Kind::Blanks => (rest.iter().position(|&byte| byte == b' ' || byte == b'\t'), 1),
            Kind::Literal(text) => match *text.as_bytes() {
                [single] => (rest.iter().position(|&byte| byte == single), 1),
                ref long => (rest.windows(long.len()).position(|part| part == long), long.len()),
            },
        };
        let field = rest[..found.unwrap_or(rest.len())].trim_ascii_end();
        FieldEnd { end: start + field.len(), next: found.map(|at| start + at + width) }
    }
}

impl FromStr for Delimiter {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match name {
            "space" | " " => Ok(Self::BLANKS),
            "tab" | "\\t" => Ok(Self::TAB),
            _ => match LITERALS.into_iter().find(|&text| text == name) {
                Some(text) => Ok(Self(Kind::Literal(text))),
                None => Err("expected space, tab, `,`, `;`, `|` or `::`".to_owned()),
            },
        }
    }
}

impl fmt::Display for Delimiter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.0 {
            Kind::Blanks => "space",
            Kind::Literal("\t") => "tab",
            Kind::Literal(text) => text,
        })
    }
}
