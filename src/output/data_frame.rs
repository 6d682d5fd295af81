//! Named columns, written as CSV or Parquet.

use std::io::{self, Write};

use pregion_engine::Error;

use super::csv::{push_number, push_text};
use crate::error::refused;

/// All columns are of one length.
pub(crate) struct DataFrame<'a>(pub Vec<(String, Cells<'a>)>);

pub(crate) enum Cells<'a> {
    Text(Vec<&'a str>),
    Numbers(Vec<Option<f64>>),
}

/// Refuses at the start of a run a file that this build could not write at its end.
pub(crate) fn check_parquet(is_wanted: bool) -> Result<(), Error> {
    if is_wanted && !cfg!(feature = "parquet") {
        return Err(refused("this build of Pregion lacks the `parquet` feature"));
    }
    Ok(())
}

impl DataFrame<'_> {
    fn rows(&self) -> usize {
        self.0.first().map_or(0, |(_, cells)| match cells {
            Cells::Text(cells) => cells.len(),
            Cells::Numbers(cells) => cells.len(),
        })
    }

    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write_csv_line(out, |line, name, _| push_text(line, name, false))?;
        for row in 0..self.rows() {
            self.write_csv_line(out, |line, _, cells| match cells {
                Cells::Text(cells) => push_text(line, cells[row], false),
                Cells::Numbers(cells) => {
                    if let Some(value) = cells[row] {
                        push_number(line, value);
                    }
                }
            })?;
        }
        Ok(())
    }

    fn write_csv_line(
        &self,
        out: &mut dyn Write,
        push_field: impl Fn(&mut String, &str, &Cells),
    ) -> io::Result<()> {
        let mut line = String::new();
        for (name, cells) in &self.0 {
            push_field(&mut line, name, cells);
            line.push(',');
        }
        line.pop();
        writeln!(out, "{line}")
    }

    #[cfg(not(feature = "parquet"))]
    pub fn write_parquet(&self, _: &mut (dyn Write + Send)) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    /// Text is stored as it is, since no spreadsheet reads it as a formula.
    #[cfg(feature = "parquet")]
    pub fn write_parquet(&self, out: &mut (dyn Write + Send)) -> io::Result<()> {
        use std::sync::Arc;

        use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
        use parquet::data_type::{ByteArray, ByteArrayType, DoubleType};
        use parquet::file::properties::WriterProperties;
        use parquet::file::writer::SerializedFileWriter;
        use parquet::schema::types::Type;

        const GROUP_ROWS: usize = 1 << 20;
        let field = |(name, cells): &(String, Cells)| {
            let field = match cells {
                Cells::Text(_) => Type::primitive_type_builder(name, Physical::BYTE_ARRAY)
                    .with_logical_type(Some(LogicalType::String))
                    .with_repetition(Repetition::REQUIRED),
                Cells::Numbers(_) => Type::primitive_type_builder(name, Physical::DOUBLE),
            };
            field.build().map(Arc::new)
        };
        let schema = Type::group_type_builder("schema")
            .with_fields(self.0.iter().map(field).collect::<Result<_, _>>()?)
            .build()?;
        let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
        let mut file = SerializedFileWriter::new(out, Arc::new(schema), Arc::new(properties))?;
        for first in (0..self.rows()).step_by(GROUP_ROWS) {
            let rows = first..self.rows().min(first + GROUP_ROWS);
            let mut group = file.next_row_group()?;
            for (_, cells) in &self.0 {
                let mut column = group.next_column()?.ok_or(io::ErrorKind::InvalidData)?;
                match cells {
                    Cells::Text(cells) => {
                        let values = Vec::from_iter(
                            cells[rows.clone()].iter().map(|&text| ByteArray::from(text)),
                        );
                        column.typed::<ByteArrayType>().write_batch(&values, None, None)
                    }
                    Cells::Numbers(cells) => {
                        let cells = &cells[rows.clone()];
                        let is_set =
                            Vec::from_iter(cells.iter().map(|cell| i16::from(cell.is_some())));
                        column.typed::<DoubleType>().write_batch(
                            &Vec::from_iter(cells.iter().flatten().copied()),
                            Some(&is_set),
                            None,
                        )
                    }
                }?;
                column.close()?;
            }
            group.close()?;
        }
        Ok(file.close().map(drop)?)
    }
}
