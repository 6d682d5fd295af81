use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::iter::{ParallelBridge, ParallelIterator};

use crate::blocks::{Block, Blocks};
use crate::delimiter::{Fields, is_number};
use crate::{Delimiter, Encoding, InputError, Row, Schema, source};

/// How many rows decide the delimiter and the header.
const SAMPLE_ROWS: usize = 200;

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
    /// The wanted columns in the schema's order, by name or by position from 1.
    pub columns: Vec<String>,
}

/// An open table whose delimiter and header are known.
pub struct Table {
    shape: Shape,
    first: Block,
    rest: Blocks,
    notes: Vec<String>,
}

pub(crate) struct Shape {
    path: PathBuf,
    delimiter: Delimiter,
    /// `None` if rows may differ in length.
    width: Option<usize>,
    header: Option<(u64, Vec<u8>)>,
    uneven_hint: &'static str,
    pub positions: Vec<Option<usize>>,
    pub names: Vec<&'static str>,
    pub has_decimal_commas: bool,
}

impl Table {
    /// Opens a file, or standard input for `-`, and finds the columns of `schema` in it.
    pub fn open(path: &Path, schema: Schema, options: &TableOptions) -> Result<Self, InputError> {
        let mut rest = Blocks::new(path.to_owned(), source::open(path, options.encoding)?);
        let empty = || InputError::no_rows(path, "the file is empty, or has only comments");
        let has_rows = |block: &Result<Block, _>| match block {
            Ok(block) => block.lines().any(|(_, line)| !only_delimiters(line)),
            Err(_) => true,
        };
        let first = rest.find(has_rows).ok_or_else(empty)??;
        let sample = first.lines().filter(|(_, line)| !only_delimiters(line)).take(SAMPLE_ROWS);
        let (numbers, lines): (Vec<u64>, Vec<&[u8]>) = sample.unzip();
        let at_start = |cause: String| InputError::at_line(path, numbers[0], cause);
        if let Some(format) = foreign_format(first.bytes(), lines[0]) {
            return Err(InputError::in_file(path, format!("{format} cannot be read as a table")));
        }

        let fix = if schema.has_flags { "choose with --delimiter" } else { "quote the fields" };
        let delimiter = match options.delimiter {
            Some(stated) => stated,
            None => {
                Delimiter::sniff(&lines).map_err(|cause| at_start(format!("{cause}; {fix}")))?
            }
        };
        let rows: Vec<_> = lines.iter().map(|line| delimiter.fields(line)).collect();
        let layout = schema.layout(&rows, options).map_err(at_start)?;

        let mut notes = Vec::new();
        if let Some(titles @ 1..) = layout.header_row {
            notes.push(format!("skipped {titles} title row(s) above the header"));
        }
        let unused = layout.width.saturating_sub(layout.positions.iter().flatten().count());
        if unused > 0 && !schema.ragged {
            notes.push(format!("ignored {unused} other column(s)"));
        }
        // `1,234` could hold thousands, unless a field such as `1,5` shows the file's habit.
        let shows_decimal_comma = |field: &String| {
            is_number(field) && field.split_once(',').is_some_and(|(_, rest)| rest.len() != 3)
        };
        let shape = Shape {
            path: path.to_owned(),
            delimiter,
            width: (!schema.ragged).then_some(layout.width),
            header: layout.header_row.map(|row| (numbers[row], lines[row].to_vec())),
            uneven_hint: if schema.has_flags {
                "; for adjacency lists use --adjacency"
            } else {
                ""
            },
            positions: layout.positions,
            names: schema.columns.iter().map(|column| column.names[0]).collect(),
            has_decimal_commas: delimiter.allows_decimal_comma()
                && rows.iter().flatten().any(shows_decimal_comma),
        };
        Ok(Self { shape, first, rest, notes })
    }

    /// Whether the file has the schema's optional `column`.
    pub fn has(&self, column: usize) -> bool {
        self.shape.positions[column].is_some()
    }

    /// Whether the file has a header.
    pub fn has_header(&self) -> bool {
        self.shape.header.is_some()
    }

    /// How many fields a row has, unless rows may differ.
    pub fn width(&self) -> Option<usize> {
        self.shape.width
    }

    /// What the reader passes over, for the user's summary.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Visits the rows in order. An `Err` is the cause of a fault on that row.
    pub fn for_each(
        self,
        mut visit: impl FnMut(&Row) -> Result<(), String>,
    ) -> Result<(), InputError> {
        let mut blocks = std::iter::once(Ok(self.first)).chain(self.rest);
        blocks.try_for_each(|block| self.shape.visit(&block?, &mut visit))
    }

    /// Folds blocks of rows on all threads, and returns one part per block, in the file's order.
    pub fn fold_blocks<T: Default + Send>(
        self,
        visit: impl Fn(&mut T, &Row) -> Result<(), String> + Sync,
    ) -> Result<Vec<T>, InputError> {
        let failed = AtomicBool::new(false);
        let blocks = std::iter::once(Ok(self.first)).chain(self.rest);
        let fold = |block: Result<Block, InputError>| {
            let mut part = T::default();
            self.shape.visit(&block?, &mut |row| visit(&mut part, row)).map(|()| part)
        };
        let mut parts: Vec<_> = (blocks.take_while(|_| !failed.load(Ordering::Relaxed)))
            .enumerate()
            .par_bridge()
            .map(|(index, block)| {
                (index, fold(block).inspect_err(|_| failed.store(true, Ordering::Relaxed)))
            })
            .collect();
        parts.sort_by_key(|(index, _)| *index);
        parts.into_iter().map(|(_, part)| part).collect()
    }
}

impl Shape {
    fn visit(
        &self,
        block: &Block,
        visit: &mut impl FnMut(&Row) -> Result<(), String>,
    ) -> Result<(), InputError> {
        let may_quote = memchr::memchr(b'"', block.bytes()).is_some();
        let mut fields = Fields::default();
        for (number, line) in block.lines() {
            let fault = |cause: &str| InputError::at_line(&self.path, number, cause);
            match &self.header {
                Some((header_line, _)) if number <= *header_line => continue,
                Some((_, header)) if header == line => return Err(fault("repeats the header")),
                _ => {}
            }
            let (bytes, spans) = fields.split(line, self.delimiter, may_quote).map_err(fault)?;
            let filled = spans.iter().rposition(|span| !span.is_empty()).map_or(0, |at| at + 1);
            if filled == 0 {
                continue;
            }
            visit(&Row { bytes, spans, shape: self }).map_err(|cause| fault(&cause))?;
            if let Some(width) = self.width
                && (filled > width || (spans.len() < width && self.header.is_none()))
            {
                let hint = self.uneven_hint;
                return Err(fault(&format!(
                    "{filled} fields, but the first row has {width}{hint}"
                )));
            }
        }
        Ok(())
    }
}

/// Spreadsheets save a blank row as a row of delimiters.
fn only_delimiters(line: &[u8]) -> bool {
    line.iter().all(|byte| b",;| \t\"".contains(byte))
}

/// Formats whose rows look like a table's but mean something else.
fn foreign_format(start: &[u8], first_row: &[u8]) -> Option<&'static str> {
    let starts = |bytes: &[u8], mark: &[u8]| {
        bytes.get(..mark.len()).is_some_and(|start| start.eq_ignore_ascii_case(mark))
    };
    if starts(start, b"%%MatrixMarket") {
        Some("a Matrix Market file")
    } else if starts(first_row, b"*vertices") || starts(first_row, b"*network") {
        Some("a Pajek file")
    } else if starts(first_row, b"<?xml") {
        Some("an XML file")
    } else if start.iter().take(4096).any(|&byte| byte == 0) {
        Some("a binary file")
    } else {
        None
    }
}
