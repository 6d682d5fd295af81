//! What the user can state about a table.

use std::fmt;
use std::str::FromStr;

use crate::delimiter::Delimiter;
use crate::source::Encoding;

/// What the user said about a table. Whatever is left out is detected.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct TableOptions {
    /// The encoding of a file that is not UTF-8 and has no byte-order mark.
    pub encoding: Option<Encoding>,
    /// What separates fields.
    pub delimiter: Option<Delimiter>,
    /// Whether the first row is a header.
    pub header: Option<bool>,
    /// Whether a line that starts with `#` or `%` is a comment. It has no effect on a
    /// [`Document`](crate::Document) that is already open.
    pub comments: Option<bool>,
    /// A comma in a number is its decimal mark, even in `1,234`, and a point separates thousands.
    pub decimal_comma: bool,
    /// A point in a number is its decimal mark, and a comma separates thousands.
    pub decimal_point: bool,
    /// What a graph's reader does with a value such as `NA`. With `None`, it is an error.
    pub missing: Option<Missing>,
    /// How a graph's reader compares ids. With `None`, ids such as `11` and `11.0` are an error,
    /// unless the table shows what they mean.
    pub ids: Option<IdType>,
    /// The wanted columns in the schema's order, by name or by position from 1.
    pub columns: Vec<String>,
    /// The flag that sets `columns`, for messages about a file that has no other flags. That for
    /// `header` is taken to be named alike.
    #[doc(hidden)]
    pub columns_flag: Option<&'static str>,
}

/// What to do with a value such as `NA`, `NULL` or `\N`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Missing {
    /// It is missing, as an empty field is, and its row gives no edge.
    Drop,
    /// It is an id like any other.
    Keep,
}

/// How ids are compared.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum IdType {
    /// `11.0` and `1.1e+1` are the id `11`. `007` is still not `7`.
    Number,
    /// Exactly as written.
    Text,
}

impl FromStr for Missing {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        match name {
            "drop" => Ok(Self::Drop),
            "keep" => Ok(Self::Keep),
            _ => Err("expected drop or keep"),
        }
    }
}

impl fmt::Display for Missing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Drop => "drop",
            Self::Keep => "keep",
        })
    }
}

impl FromStr for IdType {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        match name {
            "number" => Ok(Self::Number),
            "text" => Ok(Self::Text),
            _ => Err("expected number or text"),
        }
    }
}

impl fmt::Display for IdType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Number => "number",
            Self::Text => "text",
        })
    }
}
