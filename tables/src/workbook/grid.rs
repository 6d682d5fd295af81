//! Lays a sheet's cells out as CSV, as a spreadsheet would save them.

use std::io::{self, BufWriter, Write};
use std::ops::Range;

use super::cells::{Cell, Position};
use crate::csv_text::push_text;
use crate::expansion::Meter;
use crate::seekable::{Seekable, Spool};
use crate::source::refusal;

const MAX_TEXT_BYTES: usize = 1 << 30;

/// The rows that have cells. They are held until the last, since only then is the width known.
pub(super) struct Grid<'a> {
    text: Vec<u8>,
    rows: Vec<GridRow>,
    /// A short reference to a long string expands too, and so does padding.
    meter: &'a Meter,
}

struct GridRow {
    number: usize,
    first_column: usize,
    last_column: usize,
    /// Its fields in `text`, from the first column to the last.
    fields: Range<usize>,
}

impl<'a> Grid<'a> {
    pub fn new(meter: &'a Meter) -> Self {
        Self { text: Vec::new(), rows: Vec::new(), meter }
    }

    /// Cells must come in the order of reading.
    pub fn push(&mut self, cell: &Cell) -> io::Result<()> {
        let Position { row: number, column } = cell.position;
        let start = self.text.len();
        let mut row = self.rows.pop_if(|row| row.number == number).unwrap_or(GridRow {
            number,
            first_column: column,
            last_column: column,
            fields: start..start,
        });
        let commas = column - row.last_column;
        self.meter.add_unpacked((commas + cell.text.len()) as u64)?;
        self.text.resize(start + commas, b',');
        push_text(&mut self.text, cell.text.as_bytes());
        if self.text.len() > MAX_TEXT_BYTES {
            return Err(refusal("its sheet is past the limit of 1 GiB of text; save it as CSV"));
        }
        row.last_column = column;
        row.fields.end = self.text.len();
        self.rows.push(row);
        Ok(())
    }

    /// Line n is row n. Empty columns to the left and right of all cells are left out.
    pub fn into_csv(self) -> io::Result<Seekable> {
        let left = self.rows.iter().map(|row| row.first_column).min().unwrap_or(0);
        let right = self.rows.iter().map(|row| row.last_column).max().unwrap_or(0);
        let padding = |row: &GridRow| (row.first_column - left, right - row.last_column);
        let all_padding = self.rows.iter().map(padding).map(|(before, after)| before + after);
        self.meter.add_unpacked(all_padding.map(|commas| commas as u64).sum())?;

        let commas = vec![b','; right - left];
        let mut csv = BufWriter::new(Spool::new());
        let mut lines = 0;
        for row in &self.rows {
            for _blank_row in lines + 1..row.number {
                csv.write_all(b"\n")?;
            }
            let (before, after) = padding(row);
            csv.write_all(&commas[..before])?;
            csv.write_all(&self.text[row.fields.clone()])?;
            csv.write_all(&commas[..after])?;
            csv.write_all(b"\n")?;
            lines = row.number;
        }
        Ok(csv.into_inner()?.finish())
    }
}
