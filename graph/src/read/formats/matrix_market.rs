//! Matrix Market's coordinate form. The entry in row i and column j is an edge from i to j.

use pregion_tables::{
    Column, Delimiter, Document, InputError, Schema, Table, TableOptions, quoted,
};

use super::{Format, plain_name, vertex_count, vertex_number, words};
use crate::Graph;
use crate::build::Weight;
use crate::read::ReadOptions;
use crate::read::builder::{Builder, Part};

pub(super) const FORMAT: Format = Format { name: "Matrix Market", is_marked, read };

const COLUMNS: [Column; 3] = [
    Column { names: &["row"], required: true },
    Column { names: &["column"], required: true },
    Column { names: &["value"], required: true },
];

struct Banner {
    /// How many numbers follow an entry's row and column.
    values: usize,
    is_symmetric: bool,
    is_skew: bool,
}

struct Size {
    rows: u32,
    columns: u32,
    entries: usize,
}

/// The name counts too: without the banner, the size line would pass for an edge.
fn is_marked(document: &Document) -> bool {
    banner_words(document).is_some() || plain_name(document).ends_with(".mtx")
}

fn banner_words(document: &Document) -> Option<Vec<String>> {
    let is_banner = |words: &Vec<String>| words.first().is_some_and(|word| word == "matrixmarket");
    document.comments().iter().map(|comment| words(comment)).find(is_banner)
}

fn read(mut document: Document, options: &ReadOptions) -> Result<Graph, InputError> {
    let path = document.path().to_owned();
    let banner = Banner::parse(&banner_words(&document).unwrap_or_default())
        .and_then(|banner| banner.suiting(options))
        .map_err(|cause| InputError::at_line(&path, 1, cause))?;
    let (line, text) = document.next_row().unwrap_or_default();
    let size =
        Size::parse(text, &banner).map_err(|cause| InputError::at_line(&path, line, cause))?;
    document.skip_row()?;
    let mut builder = Builder::new(&path, options, size.rows != size.columns, None)?;
    builder.is_undirected = banner.is_symmetric;
    match options.rows.wants_weights() && banner.values > 0 {
        true => read_entries::<f64>(document, &banner, &size, options, builder),
        false => read_entries::<()>(document, &banner, &size, options, builder),
    }
}

fn read_entries<W: Weight>(
    document: Document,
    banner: &Banner,
    size: &Size,
    options: &ReadOptions,
    mut builder: Builder,
) -> Result<Graph, InputError> {
    let mut parts = Vec::new();
    if document.next_row().is_some() {
        let mut layout = TableOptions::default();
        layout.header = Some(false);
        layout.delimiter = options.table.delimiter.or(Some(Delimiter::BLANKS));
        let columns = &COLUMNS[..2 + usize::from(W::IS_KEPT)];
        let schema = Schema { columns, ragged: true, has_flags: false };
        let mut table = Table::new(document, schema, &layout)?;
        let ([sources, targets], width) = (builder.spaces(), 2 + banner.values);
        parts = table.fold_blocks(|part: &mut Part<W>, row| {
            let found = row.fields().count();
            if found != width {
                return Err(format!("{found} fields, but the banner calls for {width}"));
            }
            let source = sources.key_of_number(vertex_number(row.field(0)?, size.rows)?)?;
            let target = targets.key_of_number(vertex_number(row.field(1)?, size.columns)?)?;
            let weight = if W::IS_KEPT { options.rows.checked(row.number(2)?)? } else { 1.0 };
            part.push(source, target, weight, false);
            Ok(())
        })?;
        builder.notes.extend(table.notes());
    }
    let (found, promised) = (parts.iter().map(|part| part.edges.len()).sum(), size.entries);
    if found != promised {
        let cause = format!("the size line promises {promised} entries, but {found} follow");
        return Err(builder.fault(cause));
    }
    if !W::IS_KEPT && banner.values > 0 {
        builder.notes.push("ignored the entries' values".to_owned());
    }
    parts.push(builder.declared([1..size.rows + 1, 1..size.columns + 1], found)?);
    builder.finish(parts)
}

impl Banner {
    fn parse(words: &[String]) -> Result<Self, String> {
        let words: Vec<_> = words.iter().map(String::as_str).collect();
        let (field, symmetry) = match words[..] {
            [_, "matrix", "coordinate", field, symmetry] => (field, symmetry),
            [_, "matrix", "array", ..] => {
                return Err("a dense array; save the matrix in coordinate form".to_owned());
            }
            _ => {
                let example = "`%%MatrixMarket matrix coordinate real general`";
                return Err(format!(
                    "a Matrix Market file must start with a banner like {example}"
                ));
            }
        };
        let values = match field {
            "pattern" => 0,
            "real" | "double" | "integer" | "unsigned-integer" => 1,
            "complex" => 2,
            _ => return Err(format!("unknown kind of value {}", quoted(field))),
        };
        if !["general", "symmetric", "skew-symmetric", "hermitian"].contains(&symmetry) {
            return Err(format!("unknown symmetry {}", quoted(symmetry)));
        }
        let (is_symmetric, is_skew) = (symmetry != "general", symmetry == "skew-symmetric");
        Ok(Self { values, is_symmetric, is_skew })
    }

    fn suiting(self, options: &ReadOptions) -> Result<Self, String> {
        let wants_weights = options.rows.wants_weights();
        let cause = match self.values {
            0 if options.rows.needs_weights() => "a pattern has no values, and this job needs them",
            2 if wants_weights => "complex values cannot be weights",
            1 if wants_weights && self.is_skew => "a skew-symmetric matrix has negative weights",
            _ if self.is_symmetric && options.wants_sides() => {
                "a symmetric matrix has one set of vertices, not users and items"
            }
            _ => return Ok(self),
        };
        Err(cause.to_owned())
    }
}

impl Size {
    fn parse(line: &[u8], banner: &Banner) -> Result<Self, String> {
        let expected = || format!("{} is not a size line: rows, columns and entries", quoted(line));
        let [rows, columns, entries] = &words(&String::from_utf8_lossy(line))[..] else {
            return Err(expected());
        };
        let (rows, columns) = (vertex_count(rows)?, vertex_count(columns)?);
        if banner.is_symmetric && rows != columns {
            return Err(format!("a symmetric matrix must be square, not {rows} by {columns}"));
        }
        Ok(Self { rows, columns, entries: entries.parse().map_err(|_| expected())? })
    }
}
