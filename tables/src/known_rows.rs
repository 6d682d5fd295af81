//! Finds a table's layout without guessing, for a reader that can tell its data when it sees it.
//!
//! The usual detection weighs a sample of rows, so one row can change how all others are read, or
//! have the file refused. Here any row of data leads to the same layout as any other.

use crate::header::{Layout, MOST_TITLE_ROWS};
use crate::{Delimiter, Schema, TableOptions, quoted};

/// What a reader knows of its data beforehand, such as the list of all ids.
pub struct KnownRows<'a> {
    /// Whether these fields make a row of data. They are in the order of the schema's columns, or
    /// are the whole row if rows may differ in length.
    pub is_data: &'a dyn Fn(&[&str]) -> bool,
    /// Whether a wanted field can hold a space.
    pub may_hold_spaces: bool,
}

/// The start of a table, and what is known of it.
pub(crate) struct Opening<'a> {
    pub known: &'a KnownRows<'a>,
    pub schema: Schema<'a>,
    pub options: &'a TableOptions,
    pub comments: &'a [String],
    /// At least one.
    pub lines: &'a [&'a [u8]],
}

impl Opening<'_> {
    /// `None` if the table starts with neither data nor a header, which makes it malformed.
    pub fn layout(&self) -> Option<(Delimiter, Layout)> {
        let candidates = self.candidates();
        let first_fit = |fit: fn(&Self, Delimiter) -> Option<Layout>| {
            candidates.iter().find_map(|&delimiter| Some((delimiter, fit(self, delimiter)?)))
        };
        let (delimiter, layout) = match self.options.header {
            Some(false) => first_fit(Self::without_header),
            Some(true) => {
                first_fit(Self::with_known_header).or_else(|| first_fit(Self::with_any_header))
            }
            None => first_fit(Self::without_header).or_else(|| first_fit(Self::with_known_header)),
        }?;
        let mixes_blanks =
            self.options.delimiter.is_none() && self.may_mix_blanks(delimiter, &layout);
        Some((if mixes_blanks { Delimiter::BLANKS } else { delimiter }, layout))
    }

    fn candidates(&self) -> Vec<Delimiter> {
        if let Some(stated) = self.options.delimiter {
            return vec![stated];
        }
        if !self.schema.ragged {
            return Delimiter::all().collect();
        }
        // A row of one field fits every delimiter, so a longer one must decide.
        let splits_data = |delimiter: &Delimiter| {
            let mut rows = self.lines.iter().map(|line| delimiter.fields(line));
            rows.any(|row| row.len() > 1 && self.is_data(&row, &[]))
        };
        vec![Delimiter::all().find(splits_data).unwrap_or(Delimiter::BLANKS)]
    }

    fn without_header(&self, delimiter: Delimiter) -> Option<Layout> {
        let (schema, options) = (self.schema, self.options);
        let row = delimiter.fields(self.lines[0]);
        let mut comments = self.comments.iter().rev();
        let commented =
            comments.find_map(|comment| schema.layout_named_in(comment, delimiter, &row, options));
        let mut layout = match commented {
            Some(layout) => layout,
            None if options.names_columns() => return None,
            None => {
                let positions = schema.unnamed(&row, options).ok()?;
                Layout { header_row: None, positions, width: row.len(), note: None }
            }
        };
        if options.header.is_none() && schema.recognised(&row, options).is_some() {
            let row = quoted(self.lines[0]);
            layout.note =
                Some(format!("read {row} as data and not as a header, since its ids are listed"));
        }
        self.is_data(&row, &layout.positions).then_some(layout)
    }

    fn with_known_header(&self, delimiter: Delimiter) -> Option<Layout> {
        let top = self.lines.iter().take(MOST_TITLE_ROWS + 1);
        let rows = Vec::from_iter(top.map(|line| delimiter.fields(line)));
        let mut numbered = rows.iter().enumerate();
        let (at, positions) = numbered
            .find_map(|(at, row)| Some((at, self.schema.recognised(row, self.options)?)))?;
        let skips_data = rows[..at].iter().any(|above| self.is_data(above, &positions));
        (!skips_data).then(|| Layout::below_titles(at, positions, rows[at].len()))
    }

    fn with_any_header(&self, delimiter: Delimiter) -> Option<Layout> {
        let header = delimiter.fields(self.lines[0]);
        let positions = self.schema.unnamed(&header, self.options).ok()?;
        let mut columns = self.schema.columns.iter().zip(&positions);
        let is_complete = columns.all(|(column, position)| position.is_some() || !column.required);
        is_complete.then(|| Layout::below_titles(0, positions, header.len()))
    }

    /// Files of ids and numbers often mix tabs with spaces. That is safe to allow if no field can
    /// hold a space, and only an unused column could.
    fn may_mix_blanks(&self, delimiter: Delimiter, layout: &Layout) -> bool {
        let line = self.lines[layout.header_row.unwrap_or(0)];
        let uses_every_column =
            self.schema.ragged || layout.positions.iter().flatten().count() == layout.width;
        delimiter == Delimiter::TAB
            && uses_every_column
            && !self.known.may_hold_spaces
            && Delimiter::BLANKS.fields(line) == delimiter.fields(line)
    }

    fn is_data(&self, row: &[String], positions: &[Option<usize>]) -> bool {
        let fields: Vec<&str> = match self.schema.ragged {
            true => row.iter().map(String::as_str).filter(|field| !field.is_empty()).collect(),
            false => positions.iter().map_while(|&at| Some(row.get(at?)?.as_str())).collect(),
        };
        (self.known.is_data)(&fields)
    }
}
