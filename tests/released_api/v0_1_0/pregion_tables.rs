//! The public API of `pregion_tables`, as `packaging/released_api.py` wrote it down.

use pregion_tables::{
    Column, Delimiter, Document, Encoding, InputError, Row, Schema, Table, TableOptions,
};
use std::error::Error;
use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;
use std::slice::ChunksExact;
use std::str::FromStr;

fn check_column() {
    let _ = |names: &'static [&'static str], required: bool| Column { names, required };
    fn traits(
        value: Column,
    ) -> impl Clone + Copy + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_delimiter() {
    const _: Delimiter = Delimiter::BLANKS;
    let _: fn(Delimiter, &[u8]) -> Vec<String> = Delimiter::fields;
    fn traits(
        value: Delimiter,
    ) -> impl Clone
    + Copy
    + Debug
    + Display
    + Eq
    + FromStr<Err = String>
    + PartialEq
    + RefUnwindSafe
    + Send
    + Sync
    + Unpin
    + UnwindSafe {
        value
    }
}

fn check_document() {
    let _: fn(&Path, Option<Encoding>) -> Result<Document, InputError> = Document::open;
    let _: for<'this> fn(&'this Document) -> &'this Path = Document::path;
    let _: fn(&Document) -> usize = Document::part_count;
    let _: for<'this> fn(&'this Document) -> &'this [String] = Document::comments;
    let _: for<'this> fn(&'this Document) -> Option<(u64, &'this [u8])> = Document::next_row;
    let _: fn(&mut Document) -> Result<(), InputError> = Document::skip_row;
    fn for_each_line(
        this: &mut Document,
        visit: impl FnMut(&[u8]) -> Result<(), String>,
    ) -> Result<(), InputError> {
        Document::for_each_line(this, visit)
    }
    let _: fn(Document) -> Result<String, InputError> = Document::into_text;
    let _: fn(&Document) -> u64 = Document::skipped_comments;
    let _: fn(&Document) -> Vec<String> = Document::notes;
    fn traits(value: Document) -> impl Send + Unpin {
        value
    }
}

fn check_encoding() {
    fn traits(
        value: Encoding,
    ) -> impl Clone
    + Copy
    + Debug
    + Display
    + Eq
    + FromStr<Err = String>
    + PartialEq
    + RefUnwindSafe
    + Send
    + Sync
    + Unpin
    + UnwindSafe {
        value
    }
}

fn check_input_error() {
    fn in_file(path: impl AsRef<Path>, cause: impl Display) -> InputError {
        InputError::in_file(path, cause)
    }
    fn no_rows(path: impl AsRef<Path>, cause: impl Display) -> InputError {
        InputError::no_rows(path, cause)
    }
    let _: fn(&InputError) -> bool = InputError::has_no_rows;
    fn at_line(path: impl AsRef<Path>, line: u64, cause: impl Display) -> InputError {
        InputError::at_line(path, line, cause)
    }
    fn at_offset(
        path: impl AsRef<Path>,
        text: &str,
        offset: usize,
        cause: impl Display,
    ) -> InputError {
        InputError::at_offset(path, text, offset, cause)
    }
    let _: fn(InputError, &str) -> InputError = InputError::with_advice;
    let _: fn(&InputError) -> Option<u64> = InputError::line;
    fn traits(
        value: InputError,
    ) -> impl Clone
    + Debug
    + Display
    + Eq
    + Error
    + PartialEq
    + RefUnwindSafe
    + Send
    + Sync
    + Unpin
    + UnwindSafe {
        value
    }
}

fn check_row<'a>() {
    fn fields<'a>(this: &Row<'a>) -> impl Iterator<Item = &'a [u8]> {
        Row::fields(this)
    }
    let _: fn(&Row<'a>, usize) -> Option<&'a [u8]> = Row::optional;
    let _: fn(&Row<'a>, usize) -> Result<&'a [u8], String> = Row::field;
    let _: fn(&Row<'a>, usize) -> Result<f64, String> = Row::number;
    fn traits<'a>(value: Row<'a>) -> impl RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_schema<'a>() {
    let _ = |columns: &'a [Column], ragged: bool, has_flags: bool| Schema {
        columns,
        ragged,
        has_flags,
    };
    fn traits<'a>(
        value: Schema<'a>,
    ) -> impl Clone + Copy + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_table() {
    let _: fn(&Path, Schema<'_>, &TableOptions) -> Result<Table, InputError> = Table::open;
    let _: fn(Document, Schema<'_>, &TableOptions) -> Result<Table, InputError> = Table::new;
    let _: fn(&Table, usize) -> bool = Table::has;
    let _: fn(&Table) -> bool = Table::has_header;
    let _: for<'this> fn(&'this Table) -> &'this [String] = Table::headings;
    let _: for<'this> fn(&'this Table, usize) -> Option<&'this str> = Table::heading;
    let _: fn(&Table) -> Option<usize> = Table::width;
    let _: fn(&Table) -> usize = Table::unused_columns;
    let _: fn(&mut Table) = Table::use_all_columns;
    fn claim(this: &mut Table, column: Column, fits: impl Fn(&str) -> bool) -> Option<usize> {
        Table::claim(this, column, fits)
    }
    let _: fn(&Table) -> u64 = Table::skipped_comments;
    let _: fn(&Table) -> Vec<String> = Table::notes;
    fn for_each(
        this: &mut Table,
        visit: impl FnMut(&Row<'_>) -> Result<(), String>,
    ) -> Result<(), InputError> {
        Table::for_each(this, visit)
    }
    fn fold_blocks<T: Default + Send>(
        this: &mut Table,
        visit: impl Fn(&mut T, &Row<'_>) -> Result<(), String> + Sync,
    ) -> Result<Vec<T>, InputError> {
        Table::fold_blocks::<T>(this, visit)
    }
    let _: fn(&Table, usize) -> Option<usize> = Table::position;
    fn fold_blocks_or_numbers<T: Default + Send>(
        this: &mut Table,
        visit: impl Fn(&mut T, &Row<'_>) -> Result<(), String> + Sync,
        numbers: Option<impl Fn(ChunksExact<'_, u32>) -> Option<T> + Sync>,
    ) -> Result<Vec<T>, InputError> {
        Table::fold_blocks_or_numbers::<T>(this, visit, numbers)
    }
    fn traits(value: Table) -> impl Send + Unpin {
        value
    }
}

fn check_table_options() {
    let _ = |value: &TableOptions| {
        let _: Option<Encoding> = value.encoding;
        let _: Option<Delimiter> = value.delimiter;
        let _: Option<bool> = value.header;
        let _: Vec<String> = value.columns;
    };
    fn traits(
        value: TableOptions,
    ) -> impl Clone + Debug + Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_functions_and_constants() {
    const _: usize = pregion_tables::MAX_LINE_BYTES;
    fn quoted(text: impl AsRef<[u8]>) -> String {
        pregion_tables::quoted(text)
    }
    let _: fn(&Path) -> Result<String, InputError> = pregion_tables::read_text;
}
