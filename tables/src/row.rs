use std::ops::Range;

use crate::error::quoted;
use crate::row_format::RowFormat;

/// One row of a table. Columns are numbered as in the reader's [`Schema`](crate::Schema).
pub struct Row<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) spans: &'a [Range<usize>],
    pub(crate) format: &'a RowFormat,
}

impl<'a> Row<'a> {
    /// Every field in the file's order, for rows that differ in length.
    pub fn fields(&self) -> impl Iterator<Item = &'a [u8]> {
        let bytes = self.bytes;
        self.spans.iter().map(move |span| &bytes[span.clone()])
    }

    /// A column's field, unless that is empty.
    #[inline]
    pub fn optional(&self, column: usize) -> Option<&'a [u8]> {
        let span = self.spans.get(self.format.positions[column]?)?;
        (!span.is_empty()).then(|| &self.bytes[span.clone()])
    }

    /// A column's field. One that is empty or missing is an error.
    #[inline]
    pub fn field(&self, column: usize) -> Result<&'a [u8], String> {
        self.optional(column).ok_or_else(|| self.missing(column))
    }

    /// A column's field as a finite number.
    pub fn number(&self, column: usize) -> Result<f64, String> {
        let field = self.field(column)?;
        if !self.format.has_decimal_commas
            && let Ok(Ok(number)) = str::from_utf8(field).map(str::parse::<f64>)
            && number.is_finite()
        {
            return Ok(number);
        }
        self.parse_with_either_mark(field, self.format.columns[column].name())
    }

    /// Reads a decimal point or a decimal comma, but refuses one that could separate thousands.
    fn parse_with_either_mark(&self, field: &[u8], name: &str) -> Result<f64, String> {
        let mut text = String::from_utf8_lossy(field);
        if self.format.has_decimal_commas
            && text.split_once('.').is_some_and(|(_, fraction)| fraction.len() == 3)
        {
            let field = quoted(field);
            return Err(format!(
                "the point in the {name} {field} could mark thousands, since others have commas"
            ));
        }
        if let Some((whole, fraction)) = text.split_once(',') {
            let could_be_thousands =
                fraction.len() == 3 && !whole.trim_matches('-').starts_with('0');
            if could_be_thousands && !self.format.trusts_decimal_commas {
                let field = quoted(field);
                let or_flag = if self.format.has_flags { ", or --decimal-comma" } else { "" };
                return Err(format!(
                    "the comma in the {name} {field} is ambiguous; use a point{or_flag}"
                ));
            }
            text = format!("{whole}.{fraction}").into();
        }
        match text.parse::<f64>() {
            Ok(number) if number.is_finite() => Ok(number),
            _ => Err(format!("the {name} {} is not a finite number", quoted(field))),
        }
    }

    #[cold]
    fn missing(&self, column: usize) -> String {
        let row = self.fields().collect::<Vec<_>>().join(&b' ');
        format!("no {} in {}", self.format.columns[column].name(), quoted(row))
    }
}
