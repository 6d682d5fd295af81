use std::path::Path;
use std::slice::ChunksExact;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use rayon::iter::{ParallelBridge, ParallelIterator};

use crate::blocks::Block;
use crate::detect::guess_layout;
use crate::document::Document;
use crate::error::InputError;
use crate::fields::is_number;
use crate::known_rows::{ExactDetector, KnownRows};
use crate::layout::{LayoutFinder, find_choice};
use crate::options::TableOptions;
use crate::parse::visit_rows;
use crate::row::Row;
use crate::row_format::{Header, RowFormat};
use crate::schema::{Column, Schema};
use crate::whole_numbers;

/// An open table whose delimiter and header are known.
pub struct Table {
    document: Document,
    format: RowFormat,
    /// The first rows below any header.
    sample: Vec<Vec<String>>,
    layout_note: Option<String>,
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
        // A first row that other parts repeat is probably a header, and must count only once.
        let first_line = first.line.clone();
        let rows_sampled = sample.len();
        sample.retain(|row| row.block == 0 || row.line != first_line);
        let first_row_starts_each_part = sample.len() < rows_sampled;

        let lines: Vec<_> = sample.iter().map(|row| &row.line[..]).collect();
        let finder = LayoutFinder { schema, options };
        let exact = match known {
            Some(known) if !document.is_parquet() => {
                let comments = document.comments();
                ExactDetector { known, finder, comments, lines: &lines }.detect()
            }
            _ => None,
        };
        let (delimiter, layout) = match exact {
            Some(exact) => exact,
            None => guess_layout(&document, &lines, first_row_starts_each_part, finder)?,
        };
        let mut rows: Vec<_> = lines.iter().map(|line| delimiter.fields(line)).collect();

        let shows_decimal_commas = delimiter.allows_decimal_comma()
            && rows.iter().flatten().any(|field| has_clear_decimal_comma(field));
        let header = layout
            .header_row
            .map(|row| Header { line: lines[row].to_vec(), names: rows[row].clone() });
        let format = RowFormat {
            delimiter,
            width: (!schema.ragged).then_some(layout.width),
            header,
            checks_later_headers: known.is_none() && options.header != Some(false),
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
        Ok(Self { document, format, sample: rows, layout_note: layout.note })
    }

    /// Whether the file has the schema's optional `column`.
    pub fn has(&self, column: usize) -> bool {
        self.format.positions[column].is_some()
    }

    /// Whether the file has a header.
    pub fn has_header(&self) -> bool {
        self.format.header.is_some()
    }

    /// The header's fields, if there is one.
    pub fn headings(&self) -> &[String] {
        self.format.header.as_ref().map_or(&[], |header| &header.names)
    }

    /// What the header calls a column of the schema.
    pub fn heading(&self, column: usize) -> Option<&str> {
        self.headings().get(self.position(column)?).map(String::as_str)
    }

    /// Where a column of the schema is among a row's fields.
    pub fn position(&self, column: usize) -> Option<usize> {
        self.format.positions[column]
    }

    /// How many fields a row has, unless rows may differ.
    pub fn width(&self) -> Option<usize> {
        self.format.width
    }

    /// How many of the file's columns are not read.
    pub fn unused_columns(&self) -> usize {
        let used = self.format.positions.iter().flatten().count();
        self.width().unwrap_or(0).saturating_sub(used)
    }

    /// Marks every column as used, for a reader that takes the others from [`Row::fields`].
    pub fn use_all_columns(&mut self) {
        self.format.positions.extend((0..self.headings().len()).map(Some));
    }

    /// Adds `column` to the schema and returns its number, if the header names it and one of the
    /// first rows holds a value that `fits`.
    pub fn claim(&mut self, column: Column, fits: impl Fn(&str) -> bool) -> Option<usize> {
        let position = column.position_in(self.headings())?;
        let mut values = self.sample.iter().filter_map(|row| row.get(position));
        if values.any(|value| fits(value)) { self.claim_by_name(column) } else { None }
    }

    /// As [`Table::claim`], whatever the rows hold.
    #[doc(hidden)]
    pub fn claim_by_name(&mut self, column: Column) -> Option<usize> {
        let position = column.position_in(self.headings())?;
        if self.format.positions.contains(&Some(position)) {
            return None;
        }
        self.format.positions.push(Some(position));
        self.format.columns.push(column);
        Some(self.format.columns.len() - 1)
    }

    /// Adds `column` to the schema and returns its number, if the table has the column that the
    /// user chose, by name or by position from 1.
    #[doc(hidden)]
    pub fn claim_choice(&mut self, column: Column, choice: &str) -> Option<usize> {
        let unnamed = vec![String::new(); self.width()?];
        let names = if self.has_header() { self.headings() } else { &unnamed };
        self.format.positions.push(Some(find_choice(choice, names)?));
        self.format.columns.push(column);
        Some(self.format.columns.len() - 1)
    }

    /// How many comment rows have been met below the header or the first row.
    pub fn skipped_comments(&self) -> u64 {
        self.document.skipped_comments
    }

    /// What has been detected or skipped, for the user's summary. Ask after the last row.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = Vec::from_iter(self.layout_note.clone());
        let unused = self.unused_columns();
        if unused > 0 {
            notes.push(format!("ignored {unused} other column(s)"));
        }
        notes.extend(self.document.notes());
        notes
    }

    /// Visits the rows in order. An `Err` from `visit` becomes an error at that row's line.
    pub fn for_each(
        &mut self,
        mut visit: impl FnMut(&Row) -> Result<(), String>,
    ) -> Result<(), InputError> {
        let mut comments = 0;
        for block in self.document.blocks() {
            comments += visit_rows(&block?, &self.format, &mut visit)?;
        }
        self.document.skipped_comments += comments;
        Ok(())
    }

    /// Folds blocks of rows on all threads, and returns one result per block, in the file's order.
    pub fn fold_blocks<T: Default + Send>(
        &mut self,
        visit: impl Fn(&mut T, &Row) -> Result<(), String> + Sync,
    ) -> Result<Vec<T>, InputError> {
        self.fold_blocks_or_numbers(visit, None::<fn(ChunksExact<u32>) -> Option<T>>)
    }

    /// As [`Table::fold_blocks`], but a block with nothing but whole numbers of up to nine digits
    /// is first offered to `numbers`, as rows of fields. That is several times faster.
    pub fn fold_blocks_or_numbers<T: Default + Send>(
        &mut self,
        visit: impl Fn(&mut T, &Row) -> Result<(), String> + Sync,
        numbers: Option<impl Fn(ChunksExact<u32>) -> Option<T> + Sync>,
    ) -> Result<Vec<T>, InputError> {
        let format = &self.format;
        let comments = AtomicU64::new(0);
        let fold = |block: Result<Block, InputError>| {
            let block = block?;
            if let Some(numbers) = &numbers
                && let Some((fields, width)) = parse_whole_numbers(&block, format)
                && let Some(folded) = numbers(fields.chunks_exact(width))
            {
                return Ok(folded);
            }
            let mut folded = T::default();
            let skipped = visit_rows(&block, format, &mut |row| visit(&mut folded, row))?;
            comments.fetch_add(skipped, Relaxed);
            Ok(folded)
        };

        // After an error no more blocks are read. Earlier ones still finish, so the error that is
        // reported is always the first in the file.
        let has_failed = AtomicBool::new(false);
        let blocks = self.document.blocks().take_while(|_| !has_failed.load(Relaxed));
        let mut results: Vec<_> = blocks
            .enumerate()
            .par_bridge()
            .map(|(index, block)| {
                let result = fold(block);
                if result.is_err() {
                    has_failed.store(true, Relaxed);
                }
                (index, result)
            })
            .collect();
        self.document.skipped_comments += comments.into_inner();
        results.sort_by_key(|(index, _)| *index);
        results.into_iter().map(|(_, result)| result).collect()
    }
}

/// The block's fields and how many make a row, if they are all small whole numbers.
fn parse_whole_numbers(block: &Block, format: &RowFormat) -> Option<(Vec<u32>, usize)> {
    let width = format.width.filter(|&width| width > 0)?;
    // The fast parser would read a repeat of a numeric header as data.
    if let Some(header) = &format.header
        && header.names.iter().all(|name| is_number(name))
    {
        return None;
    }
    let fields = whole_numbers::parse(block.bytes(), width, format.delimiter.single_bytes()?)?;
    Some((fields, width))
}

/// The comma in `1,5` must be a decimal mark, while that in `1,234` could separate thousands.
fn has_clear_decimal_comma(field: &str) -> bool {
    is_number(field) && field.split_once(',').is_some_and(|(_, fraction)| fraction.len() != 3)
}
