//! Reads a sheet's cells one at a time, each as text.

use std::io;

use super::dates::Shown;
use super::strings::{SharedStrings, read_string, unescape};
use super::xml::{Element, Xml, damaged};
use crate::csv_text::SUBSTITUTE;
use crate::error::quoted;

/// The format's own limits. The size that a sheet declares is never used.
const MAX_ROWS: usize = 1 << 20;
const MAX_COLUMNS: usize = 1 << 14;
/// Spreadsheets keep 15 digits of a number.
const LEAST_ROUNDED: f64 = 1e15;

/// What the workbook knows that its cells refer to.
#[derive(Default)]
pub(super) struct CellContext {
    pub strings: SharedStrings,
    pub styles: Vec<Shown>,
    pub counts_from_1904: bool,
    /// Set by writers that cannot calculate, and so save 0 as every formula's result.
    pub awaits_calculation: bool,
}

/// Both are counted from 1.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Position {
    pub row: usize,
    pub column: usize,
}

/// A cell that is not empty.
pub(super) struct Cell {
    pub position: Position,
    pub text: String,
    /// Whether it is a number so long that, were it an id, it may have lost digits.
    pub may_be_rounded: bool,
}

pub(super) struct Cells<'a> {
    xml: Xml,
    context: &'a CellContext,
    /// A row or a cell need not say where it is, and then follows this one.
    position: Position,
    /// The last cell that was yielded.
    previous: Position,
}

impl<'a> Cells<'a> {
    pub fn new(xml: Xml, context: &'a CellContext) -> Self {
        Self { xml, context, position: Position::default(), previous: Position::default() }
    }

    /// Cells come in the order of reading.
    pub fn next(&mut self) -> io::Result<Option<Cell>> {
        while let Some(element) = self.xml.next()? {
            match element.name() {
                "row" => self.start_row(&element)?,
                "c" => {
                    let cell = self.read_cell(&element)?;
                    if cell.text.is_empty() {
                        continue;
                    }
                    if cell.position <= self.previous {
                        return Err(damaged(format!("row {} is out of order", cell.position.row)));
                    }
                    self.previous = cell.position;
                    return Ok(Some(cell));
                }
                // Extensions have elements of the same names, with other meanings.
                "extLst" | "AlternateContent" | "oleObjects" | "controls" => {
                    self.xml.skip(&element)?;
                }
                _ => {}
            }
        }
        Ok(None)
    }

    fn start_row(&mut self, element: &Element) -> io::Result<()> {
        let row = match element.attribute("r")? {
            Some(number) => number.parse().map_err(|_| malformed("a row's number", &number))?,
            None => self.position.row.saturating_add(1),
        };
        self.position = Position { row, column: 0 };
        Ok(())
    }

    fn read_cell(&mut self, cell: &Element) -> io::Result<Cell> {
        let position = match cell.attribute("r")? {
            Some(name) => parse_position(&name).ok_or_else(|| malformed("a cell's name", &name))?,
            None => Position { column: self.position.column + 1, ..self.position },
        };
        if !(1..=MAX_ROWS).contains(&position.row) || !(1..=MAX_COLUMNS).contains(&position.column)
        {
            let limits = format!("{MAX_ROWS} rows and {MAX_COLUMNS} columns");
            return Err(damaged(format!("a cell lies outside the limits of {limits}")));
        }
        self.position = position;

        let mut value = String::new();
        let mut inline = None;
        let mut is_formula = false;
        while let Some(element) = self.xml.next_in(cell)? {
            match element.name() {
                "v" => self.xml.read_text(&element, &mut value)?,
                "is" => inline = Some(read_string(&mut self.xml, &element)?),
                "f" => is_formula = true,
                _ => {}
            }
        }

        let mut may_be_rounded = false;
        let text = match (inline, cell.attribute("t")?.as_deref().unwrap_or("n"), value.trim()) {
            (Some(text), ..) => text,
            (_, "str" | "inlineStr", _) => unescape(value),
            (_, _, "") if is_formula => unusable("formula with no saved result"),
            (_, "n", "0") if is_formula && self.context.awaits_calculation => {
                unusable("formula with no saved result")
            }
            (_, _, "") => String::new(),
            (_, "s", index) => {
                let shared = index.parse().ok().and_then(|index| self.context.strings.get(index));
                shared.ok_or_else(|| malformed("a string's index", index))?.to_owned()
            }
            (_, "b", truth) => matches!(truth, "1" | "true").to_string(),
            (_, "d", iso_8601) => iso_8601.to_owned(),
            (_, "e", error) => unusable(error),
            (_, "n", digits) => {
                let number: f64 = digits.parse().map_err(|_| malformed("a number", digits))?;
                may_be_rounded = number.abs() >= LEAST_ROUNDED;
                let date = self.shown_in(cell)?.to_iso_8601(number, self.context.counts_from_1904);
                date.unwrap_or_else(|| plain_number(digits, number))
            }
            (_, other, _) => return Err(malformed("a cell's type", other)),
        };
        // As in CSV, and a sheet does not even show such spaces.
        let is_padded = text.starts_with(' ') || text.ends_with(' ');
        let text = if is_padded { text.trim_matches(' ').to_owned() } else { text };
        Ok(Cell { position, text, may_be_rounded })
    }

    fn shown_in(&self, cell: &Element) -> io::Result<Shown> {
        let style = cell.attribute("s")?.and_then(|index| index.parse().ok()).unwrap_or(0_usize);
        Ok(self.context.styles.get(style).copied().unwrap_or(Shown::Number))
    }
}

/// Whole numbers keep the `digits` that were saved, which may be more than a float holds. Others
/// get their shortest form, so `11.0` is `11` and `1.1000000000000001` is `1.1`.
fn plain_number(digits: &str, number: f64) -> String {
    if digits.bytes().all(|byte| byte.is_ascii_digit()) {
        digits.to_owned()
    } else {
        number.to_string()
    }
}

/// Text that is refused as an id or a number, and does no harm in a column that is not read.
fn unusable(description: &str) -> String {
    format!("{}{description}", char::from(SUBSTITUTE))
}

/// Reads a name such as `AB12`.
fn parse_position(name: &str) -> Option<Position> {
    let (letters, digits) = name.split_at(name.find(|c: char| !c.is_ascii_alphabetic())?);
    let column = letters.bytes().try_fold(0_usize, |column, letter| {
        column.checked_mul(26)?.checked_add(usize::from(letter.to_ascii_uppercase() - b'A') + 1)
    })?;
    Some(Position { row: digits.parse().ok()?, column })
}

fn malformed(what: &str, text: &str) -> io::Error {
    damaged(format!("{} is not {what}", quoted(text)))
}
