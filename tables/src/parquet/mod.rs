//! Presents a Parquet file as CSV, so that columns, ids and numbers follow one set of rules.

mod pages;
mod values;

use std::io::{self, Cursor, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::{ParquetMetaData, ParquetMetaDataReader};
use parquet::file::reader::ChunkReader;
use parquet::schema::types::{ColumnDescPtr, ColumnDescriptor};

use self::values::{Annotation, push_quoted, write_int96};

const BATCH_ROWS: usize = 1024;

pub(crate) struct ParquetText<R> {
    file: Arc<R>,
    footer: ParquetMetaData,
    next_group: usize,
    rows_left: usize,
    /// The current row group's columns, less those that hold lists.
    columns: Vec<(ColumnDescPtr, ColumnReader)>,
    text: Cursor<Vec<u8>>,
}

/// One column's fields in a batch of rows.
#[derive(Default)]
struct Cells {
    text: Vec<u8>,
    ends: Vec<usize>,
}

impl<R: ChunkReader + 'static> ParquetText<R> {
    pub fn open(file: R) -> io::Result<Self> {
        let footer = guarded(|| ParquetMetaDataReader::new().parse_and_finish(&file))?;
        let mut header = Vec::new();
        let columns = footer.file_metadata().schema_descr().columns();
        for column in columns.iter().filter(|column| is_flat(column)) {
            push_quoted(&mut header, column.path().string().as_bytes());
            header.push(b',');
        }
        header.pop().ok_or_else(|| io::Error::other("every Parquet column holds lists"))?;
        header.push(b'\n');
        let (file, text) = (Arc::new(file), Cursor::new(header));
        Ok(Self { file, footer, next_group: 0, rows_left: 0, columns: Vec::new(), text })
    }

    /// The next rows as text, which is empty at the end.
    fn next_batch(&mut self) -> Result<Vec<u8>> {
        while self.rows_left == 0 {
            let Some(group) = self.footer.row_groups().get(self.next_group) else {
                return Ok(Vec::new());
            };
            let rows = usize::try_from(group.num_rows())?;
            self.columns = (group.columns().iter().filter(|chunk| is_flat(chunk.column_descr())))
                .map(|chunk| {
                    Ok((chunk.column_descr_ptr(), pages::open_column(&self.file, chunk, rows)?))
                })
                .collect::<Result<_>>()?;
            self.rows_left = rows;
            self.next_group += 1;
        }
        let rows = self.rows_left.min(BATCH_ROWS);
        self.rows_left -= rows;
        let columns = self.columns.iter_mut().map(|(column, reader)| cells(column, reader, rows));
        let columns = columns.collect::<Result<Vec<_>>>()?;
        let mut text = Vec::new();
        for row in 0..rows {
            for cells in &columns {
                text.extend_from_slice(&cells.text[cells.ends[row]..cells.ends[row + 1]]);
                text.push(b',');
            }
            text.pop();
            text.push(b'\n');
        }
        Ok(text)
    }
}

impl<R: ChunkReader + 'static> Read for ParquetText<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.text.position() == self.text.get_ref().len() as u64 {
            self.text = Cursor::new(guarded(|| self.next_batch())?);
        }
        self.text.read(buffer)
    }
}

/// The decoders panic on some damaged files.
fn guarded<T>(decode: impl FnOnce() -> Result<T>) -> io::Result<T> {
    let cause = match catch_unwind(AssertUnwindSafe(decode)) {
        Ok(Ok(decoded)) => return Ok(decoded),
        Ok(Err(ParquetError::General(cause))) if cause.contains("checksum") => {
            return Err(io::Error::other("the Parquet file is damaged: a page fails its checksum"));
        }
        Ok(Err(error)) => format!(" ({})", error.to_string().escape_debug()),
        Err(_) => String::new(),
    };
    Err(io::Error::other(format!(
        "the Parquet file is cut short, damaged, or packed by other than snappy, gzip or zstd{cause}"
    )))
}

fn is_flat(column: &ColumnDescriptor) -> bool {
    column.max_rep_level() == 0
}

fn cells(column: &ColumnDescriptor, reader: &mut ColumnReader, rows: usize) -> Result<Cells> {
    let annotation = Annotation::of(column);
    let batch = Batch { rows, level_of_values: column.max_def_level() };
    match reader {
        ColumnReader::BoolColumnReader(reader) => batch.read(reader, |out, v| write!(out, "{v}")),
        ColumnReader::FloatColumnReader(reader) => batch.read(reader, |out, v| write!(out, "{v}")),
        ColumnReader::DoubleColumnReader(reader) => batch.read(reader, |out, v| write!(out, "{v}")),
        ColumnReader::Int96ColumnReader(reader) => batch.read(reader, write_int96),
        ColumnReader::Int32ColumnReader(reader) => {
            batch.read(reader, |out, &value| annotation.write_int32(out, value))
        }
        ColumnReader::Int64ColumnReader(reader) => {
            batch.read(reader, |out, &value| annotation.write_int64(out, value))
        }
        ColumnReader::ByteArrayColumnReader(reader) => {
            batch.read(reader, |out, value| annotation.write_bytes(out, value.data()))
        }
        ColumnReader::FixedLenByteArrayColumnReader(reader) => {
            batch.read(reader, |out, value| annotation.write_fixed_bytes(out, value.data()))
        }
    }
}

struct Batch {
    rows: usize,
    /// The definition level of a value that is not null.
    level_of_values: i16,
}

impl Batch {
    fn read<T: DataType>(
        &self,
        reader: &mut ColumnReaderImpl<T>,
        write: impl Fn(&mut Vec<u8>, &T::T) -> io::Result<()>,
    ) -> Result<Cells> {
        let (mut levels, mut values) = (Vec::new(), Vec::new());
        let (rows, ..) = reader.read_records(self.rows, Some(&mut levels), None, &mut values)?;
        if rows < self.rows {
            return Err(ParquetError::EOF("a column ends before its row group".to_owned()));
        }
        let (mut cells, mut values) = (Cells::default(), values.iter());
        cells.ends.push(0);
        for row in 0..rows {
            if levels.get(row).is_none_or(|&level| level == self.level_of_values)
                && let Some(value) = values.next()
            {
                write(&mut cells.text, value)?;
            }
            cells.ends.push(cells.text.len());
        }
        Ok(cells)
    }
}
