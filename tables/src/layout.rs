//! Decides whether a table has a header, and which field holds each wanted column.

use crate::column_finder::{ColumnFinder, Flags, Positions, Preview};
use crate::delimiter::Delimiter;
use crate::error::quoted;
use crate::numbers::is_number;
use crate::options::TableOptions;
use crate::sample::Sample;
use crate::schema::{Column, Schema, normalise_name};

/// How many title rows, such as a spreadsheet's caption, may stand above a header.
pub(crate) const MAX_TITLE_ROWS: usize = 5;
/// How many rows a refusal shows for each way to read a table.
const SHOWN_ROWS: usize = 2;

/// Where the data is in a table.
pub(crate) struct Layout {
    /// Which of the first rows is the header, and a name for each field below it.
    pub header: Option<(usize, Vec<String>)>,
    pub positions: Positions,
    /// How many fields a row has.
    pub width: usize,
    /// What the user should be told of how this was decided.
    pub note: Option<String>,
}

/// Matches a table's first rows with what the reader wants and what the user stated.
#[derive(Clone, Copy)]
pub(crate) struct LayoutFinder<'a> {
    pub schema: Schema<'a>,
    pub options: &'a TableOptions,
    pub columns: &'a dyn ColumnFinder,
    pub partition: &'a [String],
    pub is_parquet: bool,
    /// Whether rows of data may be weighed as evidence.
    pub trusts_rows: bool,
}

impl LayoutFinder<'_> {
    /// A first row that could be either a header or data is an error, since a wrong guess adds or
    /// loses a row.
    pub fn guess(self, sample: &Sample) -> Result<Layout, String> {
        if self.options.header != Some(false)
            && let Some(index) = self.find_header(&sample.rows)
        {
            return self.with_header(sample, index);
        }
        let has_header = match self.options.header {
            Some(stated) => stated,
            None if self.chooses_by_name() => true,
            None => self.first_row_stands_out(sample)?,
        };
        if has_header { self.with_header(sample, 0) } else { self.without_header(sample) }
    }

    /// The layout if the sampled row at `index` is the header.
    pub fn with_header(self, sample: &Sample, index: usize) -> Result<Layout, String> {
        let names = self.names_of_fields(sample, index);
        let width = names.len();
        let preview = self.preview(sample, Some(&names), &sample.rows[index + 1..], width);
        let positions = self.positions(&preview)?;
        let note = (index > 0).then(|| format!("skipped {index} title row(s) above the header"));
        Ok(Layout { header: Some((index, names)), positions, width, note })
    }

    pub fn without_header(self, sample: &Sample) -> Result<Layout, String> {
        let width = sample.rows[0].len();
        let positions = self.positions(&self.preview(sample, None, &sample.rows, width))?;
        Ok(Layout { header: None, positions, width, note: None })
    }

    /// The layout of the sampled rows, if `comment` names their columns in an unusual order.
    pub fn named_in_comment(self, comment: &str, sample: &Sample) -> Option<Layout> {
        if self.options.header.is_some() || self.schema.ragged {
            return None;
        }
        let width = sample.rows[0].len();
        let text = comment.trim_start_matches(['#', '%']);
        let names = [sample.delimiter, Delimiter::BLANKS, Delimiter::COMMA]
            .into_iter()
            .map(|delimiter| delimiter.fields(text.as_bytes()))
            .find(|names| names.len() == width)?;
        // `# columns: source target` is a sentence, even above three columns.
        let is_sentence =
            names.iter().any(|name| name.ends_with(':') || normalise_name(name).is_empty());
        if is_sentence || !self.is_header(&names) {
            return None;
        }
        let positions = self.positions(&self.preview(sample, Some(&names), &sample.rows, width));
        let positions = positions.ok()?;
        if self.without_header(sample).is_ok_and(|usual| usual.positions == positions) {
            return None;
        }
        let note = format!("took the columns' names from the comment {}", quoted(comment));
        Some(Layout { header: None, positions, width, note: Some(note) })
    }

    /// Looks among the first `rows` for a header with known names, and only titles above it.
    pub fn find_header(self, rows: &[Vec<String>]) -> Option<usize> {
        (0..rows.len().min(MAX_TITLE_ROWS + 1)).find(|&index| {
            let (above, table) = rows.split_at(index);
            self.is_header(&table[0]) && above.iter().all(|row| is_title(row, table))
        })
    }

    /// Whether `row` has the names that the user chose, or else names that the reader knows.
    pub fn is_header(self, row: &[String]) -> bool {
        if self.chooses_by_name() {
            return self.chosen_positions(row).is_ok();
        }
        self.columns.is_header(row)
            || (!self.partition.is_empty()
                && !self.columns.is_header(self.partition)
                && self.columns.is_header(&[row, self.partition].concat()))
    }

    /// Whether any column is chosen by a name that only a header can hold.
    pub fn chooses_by_name(self) -> bool {
        let needs_header = |choice: &String| {
            choice.parse::<usize>().is_err() && find_choice(choice, self.partition).is_none()
        };
        self.options.columns.iter().any(needs_header)
    }

    pub fn flags(self) -> Option<Flags> {
        Flags::of(self.schema, self.options)
    }

    fn preview<'a>(
        &'a self,
        sample: &Sample,
        header: Option<&'a [String]>,
        rows: &'a [Vec<String>],
        width: usize,
    ) -> Preview<'a> {
        Preview {
            header,
            rows: if self.trusts_rows { rows } else { &[] },
            width,
            partition: self.partition,
            delimiter: sample.delimiter,
            is_parquet: self.is_parquet,
            flags: self.flags(),
        }
    }

    fn positions(self, table: &Preview) -> Result<Positions, String> {
        if self.options.columns.is_empty() {
            return self.columns.positions(table);
        }
        match table.header {
            Some(header) => self.chosen_positions(header),
            None => self.chosen_positions(&vec![String::new(); table.width]),
        }
    }

    fn chosen_positions(self, header: &[String]) -> Result<Positions, String> {
        let required = self.schema.columns.iter().filter(|column| column.required).count();
        if self.options.columns.len() < required {
            let flag = self.flags().map_or("--columns", |flags| flags.columns);
            return Err(format!("{flag} must name {required} columns"));
        }
        let names = [header, self.partition].concat();
        let mut positions = vec![None; self.schema.columns.len()];
        for (position, choice) in positions.iter_mut().zip(&self.options.columns) {
            let found = find_choice(choice, &names).ok_or_else(|| no_column(choice, &names))?;
            *position = Some(found);
        }
        Ok(positions)
    }

    /// The header at `index`, with an empty name for each field below it that it leaves out.
    fn names_of_fields(self, sample: &Sample, index: usize) -> Vec<String> {
        let mut names = sample.rows[index].clone();
        let Some(row) = sample.rows.get(index + 1).filter(|_| !self.schema.ragged) else {
            return names;
        };
        // R writes quoted row numbers, and no name above them.
        let starts_with_quote = |at: usize| sample.lines[at].text.starts_with(b"\"");
        let is_from_r = starts_with_quote(index)
            && starts_with_quote(index + 1)
            && row.first().is_some_and(|field| is_number(field));
        let is_chosen_by_position = !self.options.columns.is_empty() && !self.chooses_by_name();
        if names.iter().all(|name| is_number(name)) {
            // Counts of vertices and edges say nothing of the columns.
            names.resize(row.len(), String::new());
        } else if row.len() == names.len() + 1 && (is_from_r || is_chosen_by_position) {
            names.insert(0, String::new());
        }
        names
    }

    fn first_row_stands_out(self, sample: &Sample) -> Result<bool, String> {
        let first = &sample.rows[0];
        // Without `trusts_rows` the table is already known to be malformed, and rows only help to
        // say how.
        let below =
            Preview { rows: &sample.rows[1..], ..self.preview(sample, None, &[], first.len()) };
        let is_repeated =
            sample.first_row_starts_each_part && !first.iter().any(|field| is_number(field));
        match self.columns.stands_out(first, &below) {
            Some(true) if self.trusts_rows => Ok(true),
            Some(false) if !is_repeated => Ok(false),
            _ => Err(header_or_data(&sample.rows, self.schema.columns, self.flags())),
        }
    }
}

/// The refusal of a table whose first row could be a header or data. `rows` is not empty.
pub fn header_or_data(rows: &[Vec<String>], columns: &[Column], flags: Option<Flags>) -> String {
    let doubt = format!("{} could be a header or data", quoted(rows[0].join(" ")));
    let Some(flag) = flags.map(Flags::header) else {
        let names = Vec::from_iter(columns.iter().map(Column::name)).join(",");
        return format!(
            "{doubt}; if it is a header, use the names `{names}`, and else put those above it"
        );
    };
    let all = Vec::from_iter(0..rows.iter().map(Vec::len).max().unwrap_or(0));
    let with_header = show_rows(&rows[1..], &all, " ");
    let without = show_rows(rows, &all, " ");
    format!(
        "{doubt}; say so with {flag} yes or {flag} no\n  \
         {flag} yes reads {with_header}\n  {flag} no  reads {without}"
    )
}

/// The fields at `positions` in the first few `rows`, for a message.
pub fn show_rows(rows: &[Vec<String>], positions: &[usize], between: &str) -> String {
    let show = |row: &Vec<String>| {
        let fields = positions.iter().filter_map(|&position| row.get(position));
        quoted(Vec::from_iter(fields.map(String::as_str)).join(between))
    };
    let more = (rows.len() > SHOWN_ROWS).then(|| "…".to_owned());
    let shown = Vec::from_iter(rows.iter().take(SHOWN_ROWS).map(show).chain(more));
    if shown.is_empty() { "no row".to_owned() } else { shown.join(", ") }
}

/// The position of a column that the user chose, by name or by counting from 1.
pub(crate) fn find_choice(choice: &str, names: &[String]) -> Option<usize> {
    if let Ok(number) = choice.parse::<usize>() {
        return (1..=names.len()).contains(&number).then(|| number - 1);
    }
    let is_alike = |name: &String| normalise_name(name) == normalise_name(choice);
    names.iter().position(|name| name == choice).or_else(|| names.iter().position(is_alike))
}

fn no_column(choice: &str, names: &[String]) -> String {
    match names.iter().all(String::is_empty) {
        true => format!("no column {} in a row of {} field(s)", quoted(choice), names.len()),
        false => format!("no column {} in {}", quoted(choice), quoted(names.join(" ").trim())),
    }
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
