//! The named formats. Each is told by its content, except LDBC's, which has only its file names.

pub(super) mod gephi;
mod konect;
mod ldbc;
mod matrix_market;
mod pajek;
mod snap;

use pregion_tables::{Document, InputError, quoted};

use super::edge_list::{self, Declared};
use super::{ReadOptions, Rows};
use crate::{Graph, MAX_VERTICES};

/// A format that is more than a table of edges.
struct Format {
    name: &'static str,
    is_marked: fn(&Document) -> bool,
    read: fn(Document, &ReadOptions) -> Result<Graph, InputError>,
}

/// Adds what one convention for tables of edges says of this one.
type Convention = fn(&Document, &ReadOptions, &mut Declared) -> Result<(), InputError>;

const FORMATS: [Format; 2] = [matrix_market::FORMAT, pajek::FORMAT];
const CONVENTIONS: [Convention; 3] = [konect::declare, ldbc::declare, snap::declare];

pub(super) fn read(document: Document, options: &ReadOptions) -> Result<Graph, InputError> {
    let Some(format) = FORMATS.iter().find(|format| (format.is_marked)(&document)) else {
        let declared = declarations(&document, options)?;
        return edge_list::read(document, &declared, options);
    };
    let table = &options.table;
    let cause = if document.part_count() > 1 {
        "cannot be one of several parts; name the file to read"
    } else if options.rows == Rows::Adjacency || !table.columns.is_empty() {
        "has its own layout, so it takes neither --adjacency nor --columns"
    } else {
        return (format.read)(document, options);
    };
    Err(InputError::in_file(document.path(), format!("a {} file {cause}", format.name)))
}

pub(super) fn declarations(
    document: &Document,
    options: &ReadOptions,
) -> Result<Declared, InputError> {
    let mut declared = Declared::default();
    CONVENTIONS.iter().try_for_each(|declare| declare(document, options, &mut declared))?;
    Ok(declared)
}

/// The words of a comment or a header line, in lower case. A spreadsheet may have padded it.
fn words(line: &str) -> Vec<String> {
    let words = line.split(|c: char| c.is_whitespace() || "#%,;\"".contains(c));
    words.filter(|word| !word.is_empty()).take(16).map(str::to_lowercase).collect()
}

/// The file's name in lower case, without the ending that compression adds.
fn plain_name(document: &Document) -> String {
    let name = document.path().file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.trim_end_matches(".gz").trim_end_matches(".zst").to_owned()
}

fn vertex_count(word: &str) -> Result<u32, String> {
    match word.parse::<u128>().map(u32::try_from) {
        Ok(Ok(count @ ..=MAX_VERTICES)) => Ok(count),
        Ok(_) => Err(super::keys::too_many_vertices()),
        Err(_) => Err(format!("{} is not a number of vertices", quoted(word))),
    }
}

/// A vertex's number, which counts from 1 up to `count`.
#[inline]
fn vertex_number(field: &[u8], count: u32) -> Result<u32, String> {
    let append = |number: u32, byte: &u8| {
        number.checked_mul(10)?.checked_add(char::from(*byte).to_digit(10)?)
    };
    (field.iter().try_fold(0, append).filter(|number| (1..=count).contains(number)))
        .ok_or_else(|| format!("{} is not a whole number from 1 to {count}", quoted(field)))
}
