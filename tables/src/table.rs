use std::path::Path;
use std::slice::ChunksExact;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use rayon::iter::{ParallelBridge, ParallelIterator};

use crate::blocks::Block;
use crate::delimiter::is_number;
use crate::header::{Layout, simplified};
use crate::known_rows::{KnownRows, Opening};
use crate::shape::Shape;
use crate::{Column, Delimiter, Document, Encoding, InputError, Row, Schema, whole_numbers};

/// What the user said about a table. Whatever is left out is detected.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct TableOptions {
    /// The encoding of a file that is not UTF-8 and has no byte-order mark.
    pub encoding: Option<Encoding>,
    /// What separates fields.
    pub delimiter: Option<Delimiter>,
    /// Whether the first row is a header.
    pub header: Option<bool>,
    /// A comma in a number is its decimal mark, even in `1,234`.
    pub decimal_comma: bool,
    /// The wanted columns in the schema's order, by name or by position from 1.
    pub columns: Vec<String>,
}

/// An open table whose delimiter and header are known.
pub struct Table {
    document: Document,
    shape: Shape,
    /// The first rows below any header.
    sample: Vec<Vec<String>>,
    notes: Vec<String>,
}

impl Table {
    /// Opens a file or a folder, or standard input for `-`, and finds the columns of `schema`.
    pub fn open(path: &Path, schema: Schema, options: &TableOptions) -> Result<Self, InputError> {
        Self::new(Document::open(path, options.encoding)?, schema, options)
    }

    /// Finds the columns of `schema` in what is left of `document`.
    pub fn new(
        document: Document,
        schema: Schema,
        options: &TableOptions,
    ) -> Result<Self, InputError> {
        Self::with_known_rows(document, schema, options, None)
    }

    /// As [`Table::new`]. Given `known`, no row of data has any effect on how another is read.
    #[doc(hidden)]
    pub fn with_known_rows(
        mut document: Document,
        schema: Schema,
        options: &TableOptions,
        known: Option<&KnownRows>,
    ) -> Result<Self, InputError> {
        let mut sample = document.sample()?;
        let Some(first) = sample.first() else {
            return Err(InputError::no_rows(document.path(), "the file has no rows"));
        };
        let (first_line, sampled) = (first.line.clone(), sample.len());
        sample.retain(|row| row.block == 0 || row.line != first_line);
        let starts_each_part = sample.len() < sampled;

        let lines: Vec<_> = sample.iter().map(|row| &row.line[..]).collect();
        let certain = known.filter(|_| !document.is_parquet()).and_then(|known| {
            Opening { known, schema, options, comments: document.comments(), lines: &lines }
                .layout()
        });
        let (delimiter, layout) = match certain {
            Some(certain) => certain,
            None => guess_layout(&document, &lines, starts_each_part, schema, options)?,
        };
        let mut rows: Vec<_> = lines.iter().map(|line| delimiter.fields(line)).collect();

        // `1,234` could hold thousands, unless a field such as `1,5` shows the file's habit.
        let shows_decimal_comma = |field: &String| {
            is_number(field) && field.split_once(',').is_some_and(|(_, rest)| rest.len() != 3)
        };
        let shows_decimal_commas =
            delimiter.allows_decimal_comma() && rows.iter().flatten().any(shows_decimal_comma);
        let shape = Shape {
            delimiter,
            width: (!schema.ragged).then_some(layout.width),
            header: layout.header_row.map(|row| (lines[row].to_vec(), rows[row].clone())),
            may_have_header: known.is_none() && options.header != Some(false),
            has_flags: schema.has_flags,
            positions: layout.positions,
            columns: schema.columns.to_vec(),
            has_decimal_commas: options.decimal_comma || shows_decimal_commas,
            trusts_decimal_commas: options.decimal_comma
                || (shows_decimal_commas && known.is_none()),
        };
        if let Some(row) = layout.header_row {
            document.start_after(&sample[row]);
            rows.drain(..=row);
        }
        Ok(Self { document, shape, sample: rows, notes: layout.note.into_iter().collect() })
    }

    /// Whether the file has the schema's optional `column`.
    pub fn has(&self, column: usize) -> bool {
        self.shape.positions[column].is_some()
    }

    /// Whether the file has a header.
    pub fn has_header(&self) -> bool {
        self.shape.header.is_some()
    }

    /// The header's fields, if there is one.
    pub fn headings(&self) -> &[String] {
        self.shape.header.as_ref().map_or(&[], |header| &header.1)
    }

    /// What the header calls a column of the schema.
    pub fn heading(&self, column: usize) -> Option<&str> {
        Some(self.shape.header.as_ref()?.1.get(self.shape.positions[column]?)?)
    }

    /// How many fields a row has, unless rows may differ.
    pub fn width(&self) -> Option<usize> {
        self.shape.width
    }

    /// How many of the file's columns are not read.
    pub fn unused_columns(&self) -> usize {
        self.width().unwrap_or(0).saturating_sub(self.shape.positions.iter().flatten().count())
    }

    /// For a reader that takes the other columns from [`Row::fields`], so that none counts as unused.
    pub fn use_all_columns(&mut self) {
        self.shape.positions.extend((0..self.headings().len()).map(Some));
    }

    /// Adds `column` to the schema and returns its number, if the header names it and one of the
    /// first rows holds a value that `fits`.
    pub fn claim(&mut self, column: Column, fits: impl Fn(&str) -> bool) -> Option<usize> {
        let at = column.find(self.headings())?;
        let has_fit = self.sample.iter().filter_map(|row| row.get(at)).any(|field| fits(field));
        has_fit.then(|| self.claim_by_name(column)).flatten()
    }

    /// As [`Table::claim`], whatever the rows hold.
    #[doc(hidden)]
    pub fn claim_by_name(&mut self, column: Column) -> Option<usize> {
        let at = column.find(self.headings())?;
        if self.shape.positions.contains(&Some(at)) {
            return None;
        }
        self.shape.positions.push(Some(at));
        self.shape.columns.push(column);
        Some(self.shape.columns.len() - 1)
    }

    /// How many comment rows have been met below the header or the first row.
    pub fn skipped_comments(&self) -> u64 {
        self.document.skipped_comments
    }

    /// What has been decided or passed over, for the user's summary. Ask after the last row.
    pub fn notes(&self) -> Vec<String> {
        let unused = self.unused_columns();
        let unused = (unused > 0).then(|| format!("ignored {unused} other column(s)"));
        self.notes.iter().cloned().chain(unused).chain(self.document.notes()).collect()
    }

    /// Visits the rows in order. An `Err` is the cause of a fault on that row.
    pub fn for_each(
        &mut self,
        mut visit: impl FnMut(&Row) -> Result<(), String>,
    ) -> Result<(), InputError> {
        let comments = self.document.blocks().map(|block| self.shape.visit(&block?, &mut visit));
        self.document.skipped_comments += comments.sum::<Result<u64, _>>()?;
        Ok(())
    }

    /// Folds blocks of rows on all threads, and returns one part per block, in the file's order.
    pub fn fold_blocks<T: Default + Send>(
        &mut self,
        visit: impl Fn(&mut T, &Row) -> Result<(), String> + Sync,
    ) -> Result<Vec<T>, InputError> {
        self.fold_blocks_or_numbers(visit, None::<fn(ChunksExact<u32>) -> Option<T>>)
    }

    /// Which field of a row a column is.
    pub fn position(&self, column: usize) -> Option<usize> {
        self.shape.positions[column]
    }

    /// As [`Table::fold_blocks`], but a block with nothing but whole numbers of up to nine digits is
    /// first offered to `numbers`, as rows of fields. That is several times faster.
    pub fn fold_blocks_or_numbers<T: Default + Send>(
        &mut self,
        visit: impl Fn(&mut T, &Row) -> Result<(), String> + Sync,
        numbers: Option<impl Fn(ChunksExact<u32>) -> Option<T> + Sync>,
    ) -> Result<Vec<T>, InputError> {
        let quickly = |block: &Block| {
            let (numbers, shape) = (numbers.as_ref()?, &self.shape);
            // A row that repeats the header must not pass for data.
            let has_numeric_header = shape
                .header
                .as_ref()
                .is_some_and(|(_, names)| names.iter().all(|name| is_number(name)));
            let width = shape.width.filter(|&width| width > 0 && !has_numeric_header)?;
            numbers(
                whole_numbers::parse(block.bytes(), width, shape.delimiter.single_bytes()?)?
                    .chunks_exact(width),
            )
        };
        let (failed, comments) = (AtomicBool::new(false), AtomicU64::new(0));
        let fold = |block: Result<Block, InputError>| {
            let block = block?;
            if let Some(part) = quickly(&block) {
                return Ok(part);
            }
            let mut part = T::default();
            let skipped = self.shape.visit(&block, &mut |row| visit(&mut part, row))?;
            comments.fetch_add(skipped, Relaxed);
            Ok(part)
        };
        let mut parts: Vec<_> = (self.document.blocks().take_while(|_| !failed.load(Relaxed)))
            .enumerate()
            .par_bridge()
            .map(|(index, block)| (index, fold(block).inspect_err(|_| failed.store(true, Relaxed))))
            .collect();
        self.document.skipped_comments += comments.into_inner();
        parts.sort_by_key(|(index, _)| *index);
        parts.into_iter().map(|(_, part)| part).collect()
    }
}

/// The delimiter and the layout that the first `lines` make likeliest.
fn guess_layout(
    document: &Document,
    lines: &[&[u8]],
    starts_each_part: bool,
    schema: Schema,
    options: &TableOptions,
) -> Result<(Delimiter, Layout), InputError> {
    let path = document.path();
    if let Some(format) = foreign_format(document.comments(), lines[0]) {
        return Err(InputError::in_file(path, format!("{format} cannot be read as a table")));
    }
    let first_number = document.next_row().map_or(0, |(number, _)| number);
    let at_start = |cause: String| InputError::at_line(path, first_number, cause);
    let fix = if schema.has_flags { "choose with --delimiter" } else { "quote the fields" };
    let delimiter = match options.delimiter {
        _ if document.is_parquet() => Delimiter::COMMA,
        Some(stated) => stated,
        None => Delimiter::sniff(lines).map_err(|cause| at_start(format!("{cause}; {fix}")))?,
    };
    let rows: Vec<_> = lines.iter().map(|line| delimiter.fields(line)).collect();
    let commented = document
        .comments()
        .last()
        .and_then(|comment| schema.commented_layout(comment, delimiter, &rows, options));
    let layout = match commented {
        _ if document.is_parquet() => schema.named_layout(&rows[0], options),
        Some(layout) => Ok(layout),
        None => schema.layout(&rows, starts_each_part, options),
    };
    Ok((delimiter, layout.map_err(at_start)?))
}

/// Formats whose rows look like a table's but mean something else.
fn foreign_format(comments: &[String], first_row: &[u8]) -> Option<&'static str> {
    let row = String::from_utf8_lossy(&first_row[..first_row.len().min(16)]).to_lowercase();
    let starts = |marks: &[&str]| marks.iter().any(|mark| row.trim_start().starts_with(mark));
    if comments.first().is_some_and(|banner| simplified(banner).starts_with("matrixmarketmatrix")) {
        Some("a Matrix Market file")
    } else if starts(&["*vertices", "*network"]) {
        Some("a Pajek file")
    } else if starts(&["<?xml", "<graphml", "<gexf"]) {
        Some("an XML file")
    } else if starts(&["{\"", "[{", "[["]) || matches!(row.trim(), "{" | "[") {
        Some("a JSON file")
    } else if starts(&["graph [", "graph {", "digraph {"]) {
        Some("a GML or DOT file")
    } else {
        None
    }
}
