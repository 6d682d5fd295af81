//! How a reader tells a header from data, and finds its columns.

use crate::delimiter::Delimiter;
use crate::error::quoted;
use crate::numbers::is_number;
use crate::options::TableOptions;
use crate::schema::{Column, Schema, names_required_columns, normalise_name};

/// For each column of the schema, its position within a row, if the table has it.
pub type Positions = Vec<Option<usize>>;

/// What a reader knows about the tables that it is given. An `Err` is a refusal's cause.
pub trait ColumnFinder {
    /// Whether these `names` alone show that they are a header.
    fn is_header(&self, names: &[String]) -> bool;

    /// Whether a `first` row that [`ColumnFinder::is_header`] did not accept is one all the same,
    /// to judge by the rows below it. `None` if it could be either.
    fn stands_out(&self, first: &[String], below: &Preview) -> Option<bool>;

    /// Where each column of the schema is, since the user has not said.
    fn positions(&self, table: &Preview) -> Result<Positions, String>;
}

/// The start of a table.
#[derive(Clone, Copy)]
pub struct Preview<'a> {
    /// The header's fields, if there is one.
    pub header: Option<&'a [String]>,
    /// The first rows of data. There are none if no row may affect how another is read.
    pub rows: &'a [Vec<String>],
    /// How many fields a row has.
    pub width: usize,
    /// The columns that folders name. Their positions start at `width`.
    pub partition: &'a [String],
    /// What separates the fields.
    pub delimiter: Delimiter,
    /// Whether the format always has a header, so that the user has not vouched for its order.
    pub is_parquet: bool,
    /// The flags that a refusal may suggest.
    pub flags: Option<Flags>,
}

/// The command line's flags for one file.
#[derive(Clone, Copy)]
pub struct Flags {
    /// Such as `--columns`.
    pub columns: &'static str,
}

impl Flags {
    /// `None` if the file has no flags.
    pub fn of(schema: Schema, options: &TableOptions) -> Option<Self> {
        let columns = options.columns_flag.or(schema.has_flags.then_some("--columns"))?;
        Some(Self { columns })
    }

    /// Such as `--header`.
    pub fn header(self) -> String {
        self.columns.replace("columns", "header")
    }
}

/// Knows nothing but the names that a schema lists.
pub struct ListedNames<'a>(pub Schema<'a>);

impl ColumnFinder for ListedNames<'_> {
    fn is_header(&self, names: &[String]) -> bool {
        names_required_columns(self.0.columns, names)
    }

    /// A row without numbers could be a header if it has words above numbers, a known name among
    /// unknown ones, or a pair such as `gene1,gene2`.
    fn stands_out(&self, first: &[String], below: &Preview) -> Option<bool> {
        let Schema { columns, ragged, .. } = self.0;
        let compared = if ragged { first.len().min(columns.len()) } else { first.len() };
        let could_be_header = !first.iter().any(|field| is_number(field))
            && ((0..compared).any(|position| is_mostly_numeric(below.rows, position))
                || columns.iter().any(|column| column.position_in(first).is_some())
                || starts_with_numbered_pair(first, below.rows));
        (!could_be_header).then_some(false)
    }

    /// Columns with unknown names are taken in order, but in Parquet only if there is no other way
    /// to take them.
    fn positions(&self, table: &Preview) -> Result<Positions, String> {
        let columns = self.0.columns;
        let header = table.header.unwrap_or_default();
        if self.is_header(header) {
            return Ok(columns.iter().map(|column| column.position_in(header)).collect());
        }
        let is_in_place = |(index, column): (usize, &Column)| {
            column.position_in(header).is_none_or(|position| position == index)
        };
        let is_unambiguous =
            header.len() <= columns.len() && columns.iter().enumerate().all(is_in_place);
        if is_unambiguous || !table.is_parquet {
            return Ok(in_order(columns, table.width));
        }
        let fix = match table.flags {
            Some(flags) => format!("choose with {}", flags.columns),
            None => "rename them".to_owned(),
        };
        let names = Vec::from_iter(columns.iter().map(Column::name)).join(", ");
        let header = quoted(header.join(" "));
        Err(format!("the columns {header} do not say which is which of {names}; {fix}"))
    }
}

/// The positions of `columns` if they are the first ones of a row, as far as it goes.
fn in_order(columns: &[Column], width: usize) -> Positions {
    (0..columns.len()).map(|index| (index < width).then_some(index)).collect()
}

/// Whether at least nine rows in ten have a number at `position`.
fn is_mostly_numeric(rows: &[Vec<String>], position: usize) -> bool {
    let fields = rows.iter().filter_map(|row| row.get(position));
    let numbers = fields.filter(|field| is_number(field)).count();
    numbers > 0 && numbers * 10 >= rows.len() * 9
}

/// Whether `row` starts like `gene1,gene2` or `gene_a,gene_b`, and no row `below` has a field with
/// that stem.
fn starts_with_numbered_pair(row: &[String], below: &[Vec<String>]) -> bool {
    let [first, second, ..] = row else { return false };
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
