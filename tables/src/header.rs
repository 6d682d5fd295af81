//! Decides whether a table has a header, and which of its columns are wanted.

use crate::delimiter::is_number;
use crate::{TableOptions, quoted};

/// How many rows of titles may stand above a header.
const MOST_TITLE_ROWS: usize = 5;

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
}

impl Schema<'_> {
    /// Finds the layout from the first `rows`, of which there is at least one.
    pub(crate) fn layout(
        &self,
        rows: &[Vec<String>],
        options: &TableOptions,
    ) -> Result<Layout, String> {
        let named = (options.header != Some(false)).then(|| self.find_header(rows, options));
        if let Some((row, positions)) = named.flatten() {
            return Ok(Layout { header_row: Some(row), positions, width: rows[row].len() });
        }
        let width = rows[0].len();
        let positions = if options.columns.is_empty() {
            (0..self.columns.len()).map(|at| (at < width).then_some(at)).collect()
        } else {
            self.chosen(&rows[0], options)?
        };
        if options.header.is_none() && self.could_be_header(rows, &positions) {
            let names: Vec<_> = self.columns.iter().map(|column| column.names[0]).collect();
            let fix = match self.has_flags {
                true => "say so with --header yes or --header no".to_owned(),
                false => format!("start the file with the header `{}`", names.join(",")),
            };
            return Err(format!("{} could be a header or data; {fix}", quoted(rows[0].join(" "))));
        }
        Ok(Layout { header_row: (options.header == Some(true)).then_some(0), positions, width })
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
    fn recognised(&self, row: &[String], options: &TableOptions) -> Option<Vec<Option<usize>>> {
        if options.columns.iter().any(|choice| choice.parse::<usize>().is_err()) {
            return self.chosen(row, options).ok();
        }
        let positions: Vec<_> = self.columns.iter().map(|column| column.find(row)).collect();
        let mut found = self.columns.iter().zip(&positions);
        if !found.all(|(column, position)| position.is_some() || !column.required) {
            return None;
        }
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

    /// Words above numbers, or one known name among unknown ones.
    fn could_be_header(&self, rows: &[Vec<String>], positions: &[Option<usize>]) -> bool {
        let used = || positions.iter().flatten().copied();
        let is_numeric = |row: &Vec<String>, at| row.get(at).is_some_and(|f: &String| is_number(f));
        let numeric_below = |at| {
            let numbers = rows[1..].iter().filter(|row| is_numeric(row, at)).count();
            numbers > 0 && numbers * 10 >= (rows.len() - 1) * 9
        };
        rows[0].iter().all(|field| !is_number(field))
            && (used().any(numeric_below)
                || (!self.ragged && (0..rows[0].len()).any(numeric_below))
                || self.columns.iter().any(|column| column.find(&rows[0]).is_some()))
    }
}

impl Column {
    fn find(&self, row: &[String]) -> Option<usize> {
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

fn simplified(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
