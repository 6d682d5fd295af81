use std::path::Path;
use std::slice::ChunksExact;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::iter::{ParallelBridge, ParallelIterator};

use crate::block_rows::BlockRows;
use crate::blocks::Block;
use crate::column_finder::{ColumnFinder, ListedNames};
use crate::comments::Comments;
use crate::delimiter::Delimiter;
use crate::detect::detect;
use crate::document::Document;
use crate::error::{InputError, quoted};
use crate::known_rows::KnownRows;
use crate::layout::find_choice;
use crate::numbers::{NumberFormat, is_number};
use crate::options::TableOptions;
use crate::parse::visit_rows;
use crate::row::Row;
use crate::row_format::{Header, RowFormat};
use crate::sample::Sample;
use crate::schema::{Column, Schema};
use crate::source::Content;
use crate::text_stream::TextStream;

/// An open table whose delimiter and header are known.
pub struct Table {
    document: Document,
    format: RowFormat,
    /// The first rows below any header.
    sample: Vec<Vec<String>>,
    layout_note: Option<String>,
    comments: Comments,
}

impl Table {
    /// Opens a file or a folder, or standard input for `-`, and finds the columns of `schema`.
    pub fn open(path: &Path, schema: Schema, options: &TableOptions) -> Result<Self, InputError> {
        let stream = TextStream::open(path, options.encoding)?;
        Self::new(Document::new(stream, options.comments, false)?.unless_empty()?, schema, options)
    }

    /// Finds the columns of `schema` in what is left of `document`.
    pub fn new(
        document: Document,
        schema: Schema,
        options: &TableOptions,
    ) -> Result<Self, InputError> {
        Self::with_finder(document, schema, options, &ListedNames(schema), None)
    }

    /// As [`Table::new`], for a reader that knows more than a list of names. Given `known`, no row
    /// of data has any effect on how another is read.
    #[doc(hidden)]
    pub fn with_finder(
        mut document: Document,
        schema: Schema,
        options: &TableOptions,
        finder: &dyn ColumnFinder,
        known: Option<&KnownRows>,
    ) -> Result<Self, InputError> {
        let (sample, layout) = detect(&mut document, schema, options, finder, known)?;
        let partition = if schema.ragged { Vec::new() } else { sample.partition_names() };
        let is_parquet = document.content() == Some(Content::Parquet);
        let Sample { delimiter, lines, mut rows, .. } = sample;
        document.join_quoted_lines(delimiter);
        let header = layout.header.map(|(index, names)| {
            document.start_after(lines[index].block, lines[index].number);
            rows.drain(..=index);
            Header { line: lines[index].text.clone(), names }
        });
        let numbers = |position: &Option<usize>| {
            NumberFormat::detect(options, delimiter, &rows, position.unwrap_or(0), known.is_none())
        };
        // A header of numbers, such as `0,1`, may well be an edge too.
        let can_recur = header.as_ref().is_some_and(Header::is_numeric);
        let format = RowFormat {
            delimiter,
            width: (!schema.ragged).then_some(layout.width),
            header,
            checks_later_headers: known.is_none() && options.header != Some(false) && !can_recur,
            has_flags: schema.has_flags,
            numbers: layout.positions.iter().map(numbers).collect(),
            positions: layout.positions,
            columns: schema.columns.to_vec(),
            partition,
            is_parquet,
        };
        let mut comments = Comments::default();
        for comment in document.comments() {
            comments.keep_if_like_row(comment.as_bytes(), &format);
        }
        Ok(Self { document, format, sample: rows, layout_note: layout.note, comments })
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

    /// What the header, or a folder, calls a column of the schema.
    pub fn heading(&self, column: usize) -> Option<&str> {
        let position = self.position(column)?;
        let heading = match position.checked_sub(self.width().unwrap_or(usize::MAX)) {
            Some(index) => self.format.partition.get(index),
            None => self.headings().get(position),
        };
        heading.map(String::as_str)
    }

    /// The fields of the first rows of data.
    #[doc(hidden)]
    pub fn first_rows(&self) -> &[Vec<String>] {
        &self.sample
    }

    /// What separates the fields.
    #[doc(hidden)]
    pub fn delimiter(&self) -> Delimiter {
        self.format.delimiter
    }

    /// Where a column of the schema is among a row's fields.
    pub fn position(&self, column: usize) -> Option<usize> {
        *self.format.positions.get(column)?
    }

    /// How many fields a row has, unless rows may differ.
    pub fn width(&self) -> Option<usize> {
        self.format.width
    }

    /// How many of the file's columns are not read.
    pub fn unused_columns(&self) -> usize {
        let used = &self.format.positions;
        (0..self.width().unwrap_or(0)).filter(|&position| !used.contains(&Some(position))).count()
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
        Some(self.format.add(column, position))
    }

    /// Adds `column` to the schema and returns its number, if the table has the column that the
    /// user chose, by name or by position from 1.
    #[doc(hidden)]
    pub fn claim_choice(&mut self, column: Column, choice: &str) -> Option<usize> {
        let unnamed = vec![String::new(); self.width()?];
        let own = if self.has_header() { self.headings() } else { &unnamed };
        let position = find_choice(choice, &[own, &self.format.partition].concat())?;
        Some(self.format.add(column, position))
    }

    /// How many comment rows have been met below the header or the first row.
    pub fn skipped_comments(&self) -> u64 {
        self.document.skipped_comments
    }

    /// The fields of the first comments that have the form of a row. Ask after the last row.
    #[doc(hidden)]
    pub fn comments_like_rows(&self) -> &[Vec<String>] {
        &self.comments.like_rows
    }

    /// Tells the user which of the file's columns each of the schema's first `count` is.
    #[doc(hidden)]
    pub fn note_on_columns(&self, count: usize) -> String {
        let describe = |(index, column): (usize, &Column)| {
            let name = match self.heading(index).filter(|name| !name.is_empty() && !is_number(name))
            {
                Some(heading) => quoted(heading),
                None => format!("column {}", self.position(index)? + 1),
            };
            Some(format!("{name} as {}", column.name()))
        };
        let columns = self.format.columns.iter().enumerate().take(count);
        let columns = Vec::from_iter(columns.filter_map(describe)).join(", ");
        format!("read {columns}{}", if self.has_header() { "" } else { "; no header" })
    }

    /// Tells the user of any mark that was taken to separate thousands in a `column` of numbers.
    #[doc(hidden)]
    pub fn note_on_numbers(&self, column: usize) -> Option<String> {
        self.format.numbers[column].note()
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
        let mut comments = Comments::default();
        for block in self.document.blocks() {
            comments.append(visit_rows(&block?, &self.format, &mut visit)?);
        }
        self.add_comments(comments);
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
        self.map_blocks(|rows| {
            let from_numbers = numbers.as_ref().and_then(|numbers| rows.as_whole_numbers(numbers));
            if let Some(folded) = from_numbers {
                return Ok(folded);
            }
            let mut folded = T::default();
            rows.for_each(|row| visit(&mut folded, row))?;
            Ok(folded)
        })
    }

    /// Reads blocks of rows on all threads, and returns one result per block, in the file's order.
    #[doc(hidden)]
    pub fn map_blocks<T: Send>(
        &mut self,
        read: impl Fn(&mut BlockRows) -> Result<T, InputError> + Sync,
    ) -> Result<Vec<T>, InputError> {
        let format = &self.format;
        let fold = |block: Result<Block, InputError>| {
            let mut rows = BlockRows::new(block?, format);
            Ok::<_, InputError>((read(&mut rows)?, rows.comments))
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
        results.sort_by_key(|(index, _)| *index);
        let mut folded_blocks = Vec::with_capacity(results.len());
        for (_, result) in results {
            let (folded, comments) = result?;
            self.add_comments(comments);
            folded_blocks.push(folded);
        }
        Ok(folded_blocks)
    }

    fn add_comments(&mut self, comments: Comments) {
        self.document.skipped_comments += comments.count;
        self.comments.append(comments);
    }
}
