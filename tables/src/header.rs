//! Decides whether a table has a header, and which of its columns are wanted.

use crate::delimiter::is_number;
use crate::{Delimiter, TableOptions, quoted};

/// How many rows of titles may stand above a header.
pub(crate) const MOST_TITLE_ROWS: usize = 5;

/// A column that a reader wants.
#[derive(Debug, Clone, Copy)]
pub struct Column {
    /// What a header may call it, in lower-case letters and digits. Messages use the first name.
    pub names: &'static [&'static str],
    /// Whether a file without it is an error. Optional columns come last.
    pub required: bool,
}

/// What a reader expects of a table.
#[derive(Debug, Clone, Copy)]
pub struct Schema<'a> {
    /// The wanted columns, in the order of a file that has no header.
    pub columns: &'a [Column],
    /// Whether rows may differ in length, as adjacency lists do.
    pub ragged: bool,
    /// Whether the command line has flags for this file's [`TableOptions`], for messages to name.
    pub has_flags: bool,
}

/// Where the data is in a table.
pub(crate) struct Layout {
    /// The sample row that is the header.
    pub header_row: Option<usize>,
    /// The field of each wanted column.
    pub positions: Vec<Option<usize>>,
    pub width: usize,
    pub note: Option<String>,
}

impl Layout {
    /// For a header that has `titles` rows above it.
    pub fn below_titles(titles: usize, positions: Vec<Option<usize>>, width: usize) -> Self {
        let note = (titles > 0).then(|| format!("skipped {titles} title row(s) above the header"));
        Self { header_row: Some(titles), positions, width, note }
    }
}

impl TableOptions {
    /// Whether any column is chosen by name, which takes a header.
    pub(crate) fn names_columns(&self) -> bool {
        self.columns.iter().any(|choice| choice.parse::<usize>().is_err())
    }
}

impl Schema<'_> {
    /// Finds the layout from the first `rows`, of which there is at least one.
    pub(crate) fn layout(
        &self,
        rows: &[Vec<String>],
        first_row_starts_each_part: bool,
        options: &TableOptions,
    ) -> Result<Layout, String> {
        let named = (options.header != Some(false)).then(|| self.find_header(rows, options));
        if let Some((row, positions)) = named.flatten() {
            return Ok(Layout::below_titles(row, positions, rows[row].len()));
        }
        let positions = self.unnamed(&rows[0], options)?;
        if options.header.is_none()
            && rows[0].iter().all(|field| !is_number(field))
            && (first_row_starts_each_part || self.could_be_header(rows, &positions))
        {
            let names: Vec<_> = self.columns.iter().map(|column| column.names[0]).collect();
            let fix = match self.has_flags {
                true => "say so with --header yes or --header no".to_owned(),
                false => format!("start the file with the header `{}`", names.join(",")),
            };
            return Err(format!("{} could be a header or data; {fix}", quoted(rows[0].join(" "))));
        }
        let header_row = (options.header == Some(true)).then_some(0);
        Ok(Layout { header_row, positions, width: rows[0].len(), note: None })
    }

    /// The layout of a format that always has a `header`, where no flag can vouch for the order.
    pub(crate) fn named_layout(
        &self,
        header: &[String],
        options: &TableOptions,
    ) -> Result<Layout, String> {
        let layout =
            |positions| Layout { header_row: Some(0), positions, width: header.len(), note: None };
        if let Some(positions) = self.recognised(header, options) {
            return Ok(layout(positions));
        }
        let is_in_place = |(at, column): (usize, &Column)| column.find(header).unwrap_or(at) == at;
        let is_plain =
            header.len() <= self.columns.len() && self.columns.iter().enumerate().all(is_in_place);
        if is_plain || !options.columns.is_empty() {
            return self.unnamed(header, options).map(layout);
        }
        let names: Vec<_> = self.columns.iter().map(|column| column.names[0]).collect();
        let fix = if self.has_flags { "choose with --columns" } else { "rename them" };
        let (names, header) = (names.join(", "), quoted(header.join(" ")));
        Err(format!("the columns {header} do not say which is which of {names}; {fix}"))
    }

    /// The layout that the last comment gives to rows with no header, as in SNAP's files.
    pub(crate) fn commented_layout(
        &self,
        comment: &str,
        delimiter: Delimiter,
        rows: &[Vec<String>],
        options: &TableOptions,
    ) -> Option<Layout> {
        if self.find_header(rows, options).is_some() {
            return None;
        }
        self.layout_named_in(comment, delimiter, &rows[0], options)
    }

    /// The layout of rows like `row`, if `comment` names their columns in an unusual order.
    pub(crate) fn layout_named_in(
        &self,
        comment: &str,
        delimiter: Delimiter,
        row: &[String],
        options: &TableOptions,
    ) -> Option<Layout> {
        if options.header.is_some() || self.ragged {
            return None;
        }
        let (text, width) = (comment.trim_start_matches(['#', '%']), row.len());
        let splits = [delimiter, Delimiter::BLANKS, Delimiter::COMMA].into_iter();
        let names = splits.map(|by| by.fields(text.as_bytes())).find(|row| row.len() == width)?;
        // `# columns: source target` is a sentence, even above three columns.
        let is_sentence =
            names.iter().any(|name| name.ends_with(':') || simplified(name).is_empty());
        let positions = self.recognised(&names, options).filter(|_| !is_sentence)?;
        let usual = self.unnamed(row, options).ok();
        if usual.is_some_and(|usual| usual == positions) {
            return None;
        }
        let note = Some(format!("took the columns' names from the comment {}", quoted(comment)));
        Some(Layout { header_row: None, positions, width, note })
    }

    /// The wanted columns where no name is known: the chosen ones, or else the first ones.
    pub(crate) fn unnamed(
        &self,
        row: &[String],
        options: &TableOptions,
    ) -> Result<Vec<Option<usize>>, String> {
        if !options.columns.is_empty() {
            return self.chosen(row, options);
        }
        Ok((0..self.columns.len()).map(|at| (at < row.len()).then_some(at)).collect())
    }

    fn find_header(
        &self,
        rows: &[Vec<String>],
        options: &TableOptions,
    ) -> Option<(usize, Vec<Option<usize>>)> {
        for (at, row) in rows.iter().enumerate().take(MOST_TITLE_ROWS + 1) {
            let positions = self.recognised(row, options);
            if positions.is_some() && rows[..at].iter().all(|above| is_title(above, &rows[at..])) {
                return positions.map(|positions| (at, positions));
            }
        }
        None
    }

    /// The wanted columns, if `row` is a header that names every required one.
    pub(crate) fn recognised(
        &self,
        row: &[String],
        options: &TableOptions,
    ) -> Option<Vec<Option<usize>>> {
        if options.names_columns() {
            return self.chosen(row, options).ok();
        }
        if !names_all(self.columns, row) {
            return None;
        }
        let positions = self.columns.iter().map(|column| column.find(row)).collect();
        if options.columns.is_empty() { Some(positions) } else { self.chosen(row, options).ok() }
    }

    /// The columns that the user chose, by name or by position from 1.
    fn chosen(&self, row: &[String], options: &TableOptions) -> Result<Vec<Option<usize>>, String> {
        let required = self.columns.iter().filter(|column| column.required).count();
        if options.columns.len() < required {
            return Err(format!("--columns must name {required} columns"));
        }
        let locate = |choice: &String| {
            match choice.parse::<usize>() {
                Ok(position) => (1..=row.len()).contains(&position).then(|| position - 1),
                Err(_) => row.iter().position(|name| simplified(name) == simplified(choice)),
            }
            .ok_or_else(|| format!("no column {} in {}", quoted(choice), quoted(row.join(" "))))
        };
        (0..self.columns.len()).map(|at| options.columns.get(at).map(locate).transpose()).collect()
    }

    /// Words above numbers, one known name among unknown ones, or a pair such as `gene1,gene2`.
    fn could_be_header(&self, rows: &[Vec<String>], positions: &[Option<usize>]) -> bool {
        let used = || positions.iter().flatten().copied();
        let is_numeric = |row: &Vec<String>, at| row.get(at).is_some_and(|f: &String| is_number(f));
        let numeric_below = |at| {
            let numbers = rows[1..].iter().filter(|row| is_numeric(row, at)).count();
            numbers > 0 && numbers * 10 >= (rows.len() - 1) * 9
        };
        used().any(numeric_below)
            || (!self.ragged && (0..rows[0].len()).any(numeric_below))
            || self.columns.iter().any(|column| column.find(&rows[0]).is_some())
            || is_numbered_pair(rows)
    }
}

/// Whether `row` names every required one of `columns`.
pub(crate) fn names_all(columns: &[Column], row: &[String]) -> bool {
    columns.iter().all(|column| !column.required || column.find(row).is_some())
}

/// Whether the first row starts with one word twice, numbered, and no other row has that word.
fn is_numbered_pair(rows: &[Vec<String>]) -> bool {
    let ([first, second, ..], true) = (&rows[0][..], rows.len() > 1) else { return false };
    let (first, second) = (simplified(first), simplified(second));
    [('1', '2'), ('a', 'b')].into_iter().any(|(one, two)| {
        first.strip_suffix(one).is_some_and(|stem| {
            stem.len() > 2
                && second.strip_suffix(two) == Some(stem)
                && !rows[1..].iter().flatten().any(|field| simplified(field).starts_with(stem))
        })
    })
}

impl Column {
    pub(crate) fn find(&self, row: &[String]) -> Option<usize> {
        self.names.iter().find_map(|name| row.iter().position(|field| simplified(field) == *name))
    }
}

/// Whether `row` is unlike the table that starts with the header `table[0]`.
fn is_title(row: &[String], table: &[Vec<String>]) -> bool {
    let filled = |row: &[String]| row.iter().filter(|field| !field.is_empty()).count();
    let starts_with_number = |row: &[String]| row.first().is_some_and(|field| is_number(field));
    !starts_with_number(row)
        && (filled(row) != filled(&table[0]) || table.get(1).is_some_and(|r| starts_with_number(r)))
}

pub(crate) fn simplified(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
