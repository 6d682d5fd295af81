//! Finds a table's layout without guessing, for a reader that can recognise its own data.
//!
//! The usual detection weighs a sample of rows, so one row can change how all others are read, or
//! have the file refused. A proof of privacy cannot allow that. Here any row of data leads to the
//! same layout as any other.

use crate::delimiter::Delimiter;
use crate::error::quoted;
use crate::layout::{Layout, LayoutFinder, MAX_TITLE_ROWS};

/// What a reader knows of its data beforehand, such as the list of all ids.
pub struct KnownRows<'a> {
    /// Whether these fields make a row of data. They are in the order of the schema's columns, or
    /// are the whole row if rows may differ in length.
    pub is_data: &'a dyn Fn(&[&str]) -> bool,
    /// Whether a wanted field can hold a space.
    pub may_hold_spaces: bool,
}

/// Tries each delimiter on the start of a table, until it shows a row of data or a header.
pub(crate) struct ExactDetector<'a> {
    pub known: &'a KnownRows<'a>,
    pub finder: LayoutFinder<'a>,
    pub comments: &'a [String],
    /// The first rows, of which there is at least one.
    pub lines: &'a [&'a [u8]],
}

impl ExactDetector<'_> {
    /// `None` if the table starts with neither data nor a header, which makes it malformed.
    pub fn detect(&self) -> Option<(Delimiter, Layout)> {
        let options = self.finder.options;
        let candidates = self.candidate_delimiters();
        let first_fit = |fit: fn(&Self, Delimiter) -> Option<Layout>| {
            candidates.iter().find_map(|&delimiter| Some((delimiter, fit(self, delimiter)?)))
        };
        let (delimiter, layout) = match options.header {
            Some(false) => first_fit(Self::without_header),
            Some(true) => {
                first_fit(Self::with_known_header).or_else(|| first_fit(Self::with_any_header))
            }
            None => first_fit(Self::without_header).or_else(|| first_fit(Self::with_known_header)),
        }?;
        if options.delimiter.is_none() && self.may_mix_blanks(delimiter, &layout) {
            return Some((Delimiter::BLANKS, layout));
        }
        Some((delimiter, layout))
    }

    fn candidate_delimiters(&self) -> Vec<Delimiter> {
        if let Some(stated) = self.finder.options.delimiter {
            return vec![stated];
        }
        if !self.finder.schema.ragged {
            return Delimiter::all().collect();
        }
        // A row of one field fits every delimiter, so a longer one must decide.
        let splits_data = |delimiter: &Delimiter| {
            let mut rows = self.lines.iter().map(|line| delimiter.fields(line));
            rows.any(|row| row.len() > 1 && self.is_data(&row, &[]))
        };
        vec![Delimiter::all().find(splits_data).unwrap_or(Delimiter::BLANKS)]
    }

    /// The layout, if the first row is data.
    fn without_header(&self, delimiter: Delimiter) -> Option<Layout> {
        let finder = self.finder;
        let row = delimiter.fields(self.lines[0]);
        let mut comments = self.comments.iter().rev();
        let from_comment =
            comments.find_map(|comment| finder.named_in_comment(comment, delimiter, &row));
        let mut layout = match from_comment {
            Some(layout) => layout,
            None if finder.options.chooses_by_name() => return None,
            None => Layout::without_header(finder.default_positions(&row).ok()?, row.len()),
        };
        if finder.options.header.is_none() && finder.match_header(&row).is_some() {
            let row = quoted(self.lines[0]);
            layout.note =
                Some(format!("read {row} as data and not as a header, since its ids are listed"));
        }
        self.is_data(&row, &layout.positions).then_some(layout)
    }

    /// The layout, if one of the first rows names the columns and no data stands above it.
    fn with_known_header(&self, delimiter: Delimiter) -> Option<Layout> {
        let lines = self.lines.iter().take(MAX_TITLE_ROWS + 1);
        let rows: Vec<_> = lines.map(|line| delimiter.fields(line)).collect();
        for (index, row) in rows.iter().enumerate() {
            let Some(positions) = self.finder.match_header(row) else { continue };
            if rows[..index].iter().any(|above| self.is_data(above, &positions)) {
                return None;
            }
            return Some(Layout::with_header(index, positions, row.len()));
        }
        None
    }

    /// The layout, if the first row has a field for each required column, whatever their names.
    fn with_any_header(&self, delimiter: Delimiter) -> Option<Layout> {
        let header = delimiter.fields(self.lines[0]);
        let positions = self.finder.default_positions(&header).ok()?;
        let mut columns = self.finder.schema.columns.iter().zip(&positions);
        let is_complete = columns.all(|(column, position)| position.is_some() || !column.required);
        is_complete.then(|| Layout::with_header(0, positions, header.len()))
    }

    /// Files of ids and numbers often mix tabs with spaces. That is safe to allow if no field can
    /// hold a space, which is known only if every column is a wanted one.
    fn may_mix_blanks(&self, delimiter: Delimiter, layout: &Layout) -> bool {
        let line = self.lines[layout.header_row.unwrap_or(0)];
        let uses_every_column =
            self.finder.schema.ragged || layout.positions.iter().flatten().count() == layout.width;
        delimiter == Delimiter::TAB
            && uses_every_column
            && !self.known.may_hold_spaces
            && Delimiter::BLANKS.fields(line) == delimiter.fields(line)
    }

    fn is_data(&self, row: &[String], positions: &[Option<usize>]) -> bool {
        let fields: Vec<&str> = if self.finder.schema.ragged {
            row.iter().map(String::as_str).filter(|field| !field.is_empty()).collect()
        } else {
            positions.iter().map_while(|&position| row.get(position?)).map(String::as_str).collect()
        };
        (self.known.is_data)(&fields)
    }
}
