//! Decides whether a table has a header, and which field holds each wanted column.

use crate::delimiter::Delimiter;
use crate::error::quoted;
use crate::fields::is_number;
use crate::options::TableOptions;
use crate::schema::{Column, Schema, names_required_columns, normalise_name};

/// How many title rows, such as a spreadsheet's caption, may stand above a header.
pub(crate) const MAX_TITLE_ROWS: usize = 5;

/// For each column of the schema, its position within a row, if the table has it.
pub(crate) type Positions = Vec<Option<usize>>;

/// Where the data is in a table.
pub(crate) struct Layout {
    /// Which of the first rows is the header.
    pub header_row: Option<usize>,
    pub positions: Positions,
    /// How many fields a row has.
    pub width: usize,
    /// What the user should be told of how this was decided.
    pub note: Option<String>,
}

impl Layout {
    pub fn with_header(title_rows: usize, positions: Positions, width: usize) -> Self {
        let note =
            (title_rows > 0).then(|| format!("skipped {title_rows} title row(s) above the header"));
        Self { header_row: Some(title_rows), positions, width, note }
    }

    pub fn without_header(positions: Positions, width: usize) -> Self {
        Self { header_row: None, positions, width, note: None }
    }
}

/// Matches a table's first rows with what the reader wants and what the user stated.
#[derive(Clone, Copy)]
pub(crate) struct LayoutFinder<'a> {
    pub schema: Schema<'a>,
    pub options: &'a TableOptions,
}

impl LayoutFinder<'_> {
    /// Guesses the layout from the first `rows`, of which there is at least one. A first row that
    /// could be either a header or data is an error, since a wrong guess adds or loses a row.
    pub fn guess(
        self,
        rows: &[Vec<String>],
        first_row_starts_each_part: bool,
    ) -> Result<Layout, String> {
        if self.options.header != Some(false)
            && let Some(layout) = self.find_header(rows)
        {
            return Ok(layout);
        }
        let first = &rows[0];
        let positions = self.default_positions(first)?;
        let is_ambiguous = self.options.header.is_none()
            && !first.iter().any(|field| is_number(field))
            && (first_row_starts_each_part || self.could_be_header(rows, &positions));
        if is_ambiguous {
            let fix = if self.schema.has_flags {
                "say so with --header yes or --header no".to_owned()
            } else {
                format!("start the file with the header `{}`", self.column_names().join(","))
            };
            return Err(format!("{} could be a header or data; {fix}", quoted(first.join(" "))));
        }
        if self.options.header == Some(true) {
            Ok(Layout::with_header(0, positions, first.len()))
        } else {
            Ok(Layout::without_header(positions, first.len()))
        }
    }

    /// The layout of a format that always has a `header`, as Parquet does. Columns with unknown
    /// names are taken in order only if there is no other way to take them.
    pub fn with_mandatory_header(self, header: &[String]) -> Result<Layout, String> {
        if let Some(positions) = self.match_header(header) {
            return Ok(Layout::with_header(0, positions, header.len()));
        }
        let columns = self.schema.columns;
        let is_in_place = |(index, column): (usize, &Column)| {
            column.position_in(header).is_none_or(|position| position == index)
        };
        let is_unambiguous =
            header.len() <= columns.len() && columns.iter().enumerate().all(is_in_place);
        if is_unambiguous || !self.options.columns.is_empty() {
            return Ok(Layout::with_header(0, self.default_positions(header)?, header.len()));
        }
        let fix = if self.schema.has_flags { "choose with --columns" } else { "rename them" };
        let names = self.column_names().join(", ");
        let header = quoted(header.join(" "));
        Err(format!("the columns {header} do not say which is which of {names}; {fix}"))
    }

    /// The layout of rows like `row`, if `comment` names their columns in an unusual order.
    pub fn named_in_comment(
        self,
        comment: &str,
        delimiter: Delimiter,
        row: &[String],
    ) -> Option<Layout> {
        if self.options.header.is_some() || self.schema.ragged {
            return None;
        }
        let text = comment.trim_start_matches(['#', '%']);
        let names = [delimiter, Delimiter::BLANKS, Delimiter::COMMA]
            .into_iter()
            .map(|delimiter| delimiter.fields(text.as_bytes()))
            .find(|names| names.len() == row.len())?;
        // `# columns: source target` is a sentence, even above three columns.
        let is_sentence =
            names.iter().any(|name| name.ends_with(':') || normalise_name(name).is_empty());
        if is_sentence {
            return None;
        }
        let positions = self.match_header(&names)?;
        if self.default_positions(row).is_ok_and(|usual| usual == positions) {
            return None;
        }
        let note = format!("took the columns' names from the comment {}", quoted(comment));
        Some(Layout { note: Some(note), ..Layout::without_header(positions, row.len()) })
    }

    /// Looks among the first `rows` for a header with known names, and only titles above it.
    pub fn find_header(self, rows: &[Vec<String>]) -> Option<Layout> {
        for (index, row) in rows.iter().enumerate().take(MAX_TITLE_ROWS + 1) {
            let (above, table) = rows.split_at(index);
            if let Some(positions) = self.match_header(row)
                && above.iter().all(|row| is_title(row, table))
            {
                return Some(Layout::with_header(index, positions, row.len()));
            }
        }
        None
    }

    /// The positions of the wanted columns, if `row` is a header that names every required one.
    pub fn match_header(self, row: &[String]) -> Option<Positions> {
        if !self.options.chooses_by_name() && !names_required_columns(self.schema.columns, row) {
            return None;
        }
        if !self.options.columns.is_empty() {
            return self.chosen_positions(row).ok();
        }
        Some(self.schema.columns.iter().map(|column| column.position_in(row)).collect())
    }

    /// The positions where no known name tells them: those the user chose, or else the first ones.
    pub fn default_positions(self, row: &[String]) -> Result<Positions, String> {
        if !self.options.columns.is_empty() {
            return self.chosen_positions(row);
        }
        let indices = 0..self.schema.columns.len();
        Ok(indices.map(|index| (index < row.len()).then_some(index)).collect())
    }

    fn chosen_positions(self, row: &[String]) -> Result<Positions, String> {
        let required = self.schema.columns.iter().filter(|column| column.required).count();
        if self.options.columns.len() < required {
            return Err(format!("--columns must name {required} columns"));
        }
        let mut positions = vec![None; self.schema.columns.len()];
        for (position, choice) in positions.iter_mut().zip(&self.options.columns) {
            *position = find_choice(choice, row);
            if position.is_none() {
                return Err(format!("no column {} in {}", quoted(choice), quoted(row.join(" "))));
            }
        }
        Ok(positions)
    }

    /// Whether a first row without numbers looks like a header: it has words above numbers, a known
    /// name among unknown ones, or a pair such as `gene1,gene2`.
    fn could_be_header(self, rows: &[Vec<String>], positions: &[Option<usize>]) -> bool {
        let first = &rows[0];
        let has_numbers_below = |position| is_mostly_numeric(&rows[1..], position);
        positions.iter().flatten().copied().any(has_numbers_below)
            || (!self.schema.ragged && (0..first.len()).any(has_numbers_below))
            || self.schema.columns.iter().any(|column| column.position_in(first).is_some())
            || starts_with_numbered_pair(rows)
    }

    fn column_names(self) -> Vec<&'static str> {
        self.schema.columns.iter().map(Column::name).collect()
    }
}

/// The position of a column that the user chose, by name or by counting from 1.
pub(crate) fn find_choice(choice: &str, row: &[String]) -> Option<usize> {
    match choice.parse::<usize>() {
        Ok(number) => (1..=row.len()).contains(&number).then(|| number - 1),
        Err(_) => row.iter().position(|name| normalise_name(name) == normalise_name(choice)),
    }
}

/// Whether at least nine rows in ten have a number at `position`.
fn is_mostly_numeric(rows: &[Vec<String>], position: usize) -> bool {
    let fields = rows.iter().filter_map(|row| row.get(position));
    let numbers = fields.filter(|field| is_number(field)).count();
    numbers > 0 && numbers * 10 >= rows.len() * 9
}

/// Whether the first row starts like `gene1,gene2` or `gene_a,gene_b`, and no other row has a field
/// with that stem.
fn starts_with_numbered_pair(rows: &[Vec<String>]) -> bool {
    let [first, second, ..] = &rows[0][..] else { return false };
    let below = &rows[1..];
    if below.is_empty() {
        return false;
    }
    let first = normalise_name(first);
    let second = normalise_name(second);
    [('1', '2'), ('a', 'b')].into_iter().any(|(first_suffix, second_suffix)| {
        let Some(stem) = first.strip_suffix(first_suffix) else { return false };
        stem.len() > 2
            && second.strip_suffix(second_suffix) == Some(stem)
            && !below.iter().flatten().any(|field| normalise_name(field).starts_with(stem))
    })
}

/// Whether `row` is a title above `table`, whose first row is its header. It must differ from the
/// table's rows, so that no data is skipped as a title.
fn is_title(row: &[String], table: &[Vec<String>]) -> bool {
    let filled_fields = |row: &[String]| row.iter().filter(|field| !field.is_empty()).count();
    let starts_with_number = |row: &[String]| row.first().is_some_and(|field| is_number(field));
    let data_starts_with_number = table.get(1).is_some_and(|data| starts_with_number(data));
    !starts_with_number(row)
        && (filled_fields(row) != filled_fields(&table[0]) || data_starts_with_number)
}
