//! Presents a Parquet file as CSV, so that columns, ids and numbers follow one set of rules.

mod codecs;
mod file;
mod pages;
mod values;

use std::io::{self, Cursor, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::{ParquetMetaData, ParquetMetaDataReader};
use parquet::schema::types::{ColumnDescPtr, ColumnDescriptor};

use self::values::{Annotation, write_int96};
use crate::csv_text::push_quoted;
use crate::expansion::Meter;
use crate::seekable::Seekable;
use crate::source::{is_worded, refusal};

const BATCH_ROWS: usize = 1024;

/// A stream of CSV text, made from a Parquet file one batch of rows at a time.
pub(crate) struct ParquetText {
    file: Arc<Seekable>,
    meter: Meter,
    footer: ParquetMetaData,
    next_group: usize,
    /// How many rows of the current row group are still unread.
    rows_left: usize,
    /// The current row group's columns, less those that hold lists.
    columns: Vec<(ColumnDescPtr, ColumnReader)>,
    /// The current batch.
    text: Cursor<Vec<u8>>,
}

/// One column's fields in a batch of rows.
struct Cells {
    text: Vec<u8>,
    /// Where each field starts in `text`, and then where the last one ends.
    offsets: Vec<usize>,
}

impl Cells {
    fn get(&self, row: usize) -> &[u8] {
        &self.text[self.offsets[row]..self.offsets[row + 1]]
    }
}

impl ParquetText {
    pub fn open(file: Seekable, meter: &Meter) -> io::Result<Self> {
        let footer = catch_decode_errors(|| ParquetMetaDataReader::new().parse_and_finish(&file))?;
        let rows = footer.row_groups().iter().map(|group| group.num_rows().max(0).cast_unsigned());
        let rows = rows.fold(0, u64::saturating_add);
        // Run-length encoding lets a few bytes hold any number of rows, so each counts as a byte.
        meter.check(file.length(), rows)?;
        let mut header = Vec::new();
        let columns = footer.file_metadata().schema_descr().columns();
        for column in columns.iter().filter(|column| is_flat(column)) {
            push_quoted(&mut header, column.path().string().as_bytes());
            header.push(b',');
        }
        // pandas saves an empty table with no columns at all.
        if header.pop().is_none() && rows > 0 {
            return Err(refusal("every Parquet column holds lists"));
        }
        header.push(b'\n');
        Ok(Self {
            file: Arc::new(file),
            meter: meter.clone(),
            footer,
            next_group: 0,
            rows_left: 0,
            columns: Vec::new(),
            text: Cursor::new(header),
        })
    }

    /// The next rows as text, which is empty at the end.
    fn next_batch(&mut self) -> Result<Vec<u8>> {
        while self.rows_left == 0 {
            let Some(group) = self.footer.row_groups().get(self.next_group) else {
                return Ok(Vec::new());
            };
            let rows = usize::try_from(group.num_rows())?;
            self.columns.clear();
            for chunk in group.columns().iter().filter(|chunk| is_flat(chunk.column_descr())) {
                let reader = pages::open_column(&self.file, chunk, rows, &self.meter)?;
                self.columns.push((chunk.column_descr_ptr(), reader));
            }
            self.rows_left = rows;
            self.next_group += 1;
        }
        let rows = self.rows_left.min(BATCH_ROWS);
        self.rows_left -= rows;
        let mut columns = Vec::with_capacity(self.columns.len());
        for (column, reader) in &mut self.columns {
            columns.push(read_cells(column, reader, rows)?);
        }
        let mut text = Vec::new();
        for row in 0..rows {
            for cells in &columns {
                text.extend_from_slice(cells.get(row));
                text.push(b',');
            }
            text.pop();
            text.push(b'\n');
        }
        Ok(text)
    }
}

impl Read for ParquetText {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.text.position() == self.text.get_ref().len() as u64 {
            self.text = Cursor::new(catch_decode_errors(|| self.next_batch())?);
        }
        self.text.read(buffer)
    }
}

/// Runs a decoder, and rewords its errors for users. The `parquet` crate panics on some damaged
/// files, so a panic becomes an error too.
fn catch_decode_errors<T>(decode: impl FnOnce() -> Result<T>) -> io::Result<T> {
    let cause = match catch_unwind(AssertUnwindSafe(decode)) {
        Ok(Ok(decoded)) => return Ok(decoded),
        Ok(Err(ParquetError::General(cause))) if cause.contains("checksum") => {
            return Err(refusal("the Parquet file is damaged: a page fails its checksum"));
        }
        Ok(Err(ParquetError::External(error))) if error.downcast_ref().is_some_and(is_worded) => {
            return Err(refusal(error.to_string()));
        }
        Ok(Err(error)) => format!(" ({})", error.to_string().escape_debug()),
        Err(_) => String::new(),
    };
    Err(refusal(format!("the Parquet file is cut short or damaged{cause}")))
}

/// Whether a column has one value to a row, and not a list.
fn is_flat(column: &ColumnDescriptor) -> bool {
    column.max_rep_level() == 0
}

fn read_cells(column: &ColumnDescriptor, reader: &mut ColumnReader, rows: usize) -> Result<Cells> {
    let annotation = Annotation::of(column);
    let cell_reader = CellReader { rows, non_null_level: column.max_def_level() };
    match reader {
        ColumnReader::BoolColumnReader(reader) => {
            cell_reader.read(reader, |out, v| write!(out, "{v}"))
        }
        ColumnReader::FloatColumnReader(reader) => {
            cell_reader.read(reader, |out, v| write!(out, "{v}"))
        }
        ColumnReader::DoubleColumnReader(reader) => {
            cell_reader.read(reader, |out, v| write!(out, "{v}"))
        }
        ColumnReader::Int96ColumnReader(reader) => cell_reader.read(reader, write_int96),
        ColumnReader::Int32ColumnReader(reader) => {
            cell_reader.read(reader, |out, &value| annotation.write_int32(out, value))
        }
        ColumnReader::Int64ColumnReader(reader) => {
            cell_reader.read(reader, |out, &value| annotation.write_int64(out, value))
        }
        ColumnReader::ByteArrayColumnReader(reader) => {
            cell_reader.read(reader, |out, value| annotation.write_bytes(out, value.data()))
        }
        ColumnReader::FixedLenByteArrayColumnReader(reader) => {
            cell_reader.read(reader, |out, value| annotation.write_fixed_bytes(out, value.data()))
        }
    }
}

struct CellReader {
    rows: usize,
    /// The definition level of a value that is not null.
    non_null_level: i16,
}

impl CellReader {
    fn read<T: DataType>(
        &self,
        reader: &mut ColumnReaderImpl<T>,
        write: impl Fn(&mut Vec<u8>, &T::T) -> io::Result<()>,
    ) -> Result<Cells> {
        let mut levels = Vec::new();
        let mut values = Vec::new();
        let (rows, ..) = reader.read_records(self.rows, Some(&mut levels), None, &mut values)?;
        if rows < self.rows {
            return Err(ParquetError::EOF("a column ends before its row group".to_owned()));
        }
        let mut cells = Cells { text: Vec::new(), offsets: vec![0] };
        let mut values = values.iter();
        for row in 0..rows {
            if levels.get(row).is_none_or(|&level| level == self.non_null_level)
                && let Some(value) = values.next()
            {
                write(&mut cells.text, value)?;
            }
            cells.offsets.push(cells.text.len());
        }
        Ok(cells)
    }
}
