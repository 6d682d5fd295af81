//! Matrix Market's coordinate form. The entry in row i and column j is an edge from i to j.

use pregion_tables::{
    Column, Delimiter, Document, GraphFormat, InputError, Schema, Table, TableOptions, TextStream,
    quoted,
};

use super::format::Format;
use super::lines::Sample;
use super::tokens::{has_extension, parse_vertex, parse_vertex_count, words};
use crate::edge::Weight;
use crate::graph::Graph;
use crate::read::builder::GraphBuilder;
use crate::read::chunk::{Chunk, count_edges};
use crate::read::id_space::EndSpaces;
use crate::read::options::ReadOptions;

pub(super) const FORMAT: Format = Format {
    name: GraphFormat::MatrixMarket,
    title: "Matrix Market",
    layout: "each entry is a source (its row), a target (its column) and any weight",
    has_attributes: false,
    detect,
    read,
};

const COLUMNS: [Column; 3] = [
    Column { names: &["row"], required: true },
    Column { names: &["column"], required: true },
    Column { names: &["value"], required: true },
];

/// The first line: `%%MatrixMarket matrix coordinate FIELD SYMMETRY`.
struct Banner {
    /// How many numbers follow an entry's row and column.
    values: usize,
    is_symmetric: bool,
    is_skew: bool,
}

/// The first line that is not a comment.
struct Size {
    rows: u32,
    columns: u32,
    entries: usize,
}

/// The extension counts too, or the size line of a file without its banner would be read as an
/// edge.
fn detect(stream: &TextStream, _: &ReadOptions) -> bool {
    let sample = Sample::of(stream);
    let is_comment = |line: &&str| line.starts_with(['#', '%']) || words(line).is_empty();
    has_extension(stream, &["mtx"]) || banner_words(sample.lines().take_while(is_comment)).is_some()
}

fn banner_words<'a>(comments: impl Iterator<Item = &'a str>) -> Option<Vec<String>> {
    let is_banner = |words: &Vec<String>| words.first().is_some_and(|word| word == "matrixmarket");
    comments.map(words).find(is_banner)
}

fn read(stream: TextStream, options: &ReadOptions) -> Result<Graph, InputError> {
    let mut document = options.document(stream)?.unless_empty()?;
    let path = document.path().to_owned();
    let at_banner = |cause: &str| InputError::at_line(&path, 1, cause);
    let comments = document.comments().iter().map(String::as_str);
    let banner = Banner::parse(&banner_words(comments).unwrap_or_default())
        .map_err(|cause| at_banner(&cause))?;
    banner.check_against(options).map_err(at_banner)?;
    let (line, text) = document.next_row().unwrap_or_default();
    let size =
        Size::parse(text, &banner).map_err(|cause| InputError::at_line(&path, line, cause))?;
    document.skip_row()?;
    let is_bipartite = size.rows != size.columns;
    let mut builder = GraphBuilder::new(&path, options, is_bipartite, None)?;
    builder.is_undirected = banner.is_symmetric;
    if options.rows.wants_weights() && banner.values > 0 {
        read_entries::<f64>(document, &banner, &size, options, builder)
    } else {
        read_entries::<()>(document, &banner, &size, options, builder)
    }
}

fn read_entries<W: Weight>(
    document: Document,
    banner: &Banner,
    size: &Size,
    options: &ReadOptions,
    mut builder: GraphBuilder,
) -> Result<Graph, InputError> {
    let mut chunks = Vec::new();
    if document.next_row().is_some() {
        let mut table_options = TableOptions::default();
        table_options.header = Some(false);
        table_options.delimiter = options.table.delimiter.or(Some(Delimiter::BLANKS));
        let columns = if W::IS_STORED { &COLUMNS[..] } else { &COLUMNS[..2] };
        let schema = Schema { columns, ragged: true, has_flags: false };
        let mut table = Table::new(document, schema, &table_options)?;
        let EndSpaces { sources, targets } = builder.spaces();
        let width = 2 + banner.values;
        chunks = table.fold_blocks(|chunk: &mut Chunk<W>, row| {
            let found = row.fields().count();
            if found != width {
                return Err(format!("{found} fields, but the banner calls for {width}"));
            }
            let source = sources.key_of_number(parse_vertex(row.field(0)?, size.rows)?)?;
            let target = targets.key_of_number(parse_vertex(row.field(1)?, size.columns)?)?;
            let weight =
                if W::IS_STORED { options.rows.checked_value(row.number(2)?)? } else { 1.0 };
            chunk.push(source, target, weight, false);
            Ok(())
        })?;
        builder.notes.extend(table.notes());
    }
    let found = count_edges(&chunks);
    let promised = size.entries;
    if found != promised {
        let cause = format!("the size line promises {promised} entries, but {found} follow");
        return Err(builder.error(cause));
    }
    if !W::IS_STORED && banner.values > 0 {
        builder.notes.push("ignored the entries' values".to_owned());
    }
    chunks.push(builder.declare_vertices(1..size.rows + 1, 1..size.columns + 1, found)?);
    builder.finish(chunks)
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
        Ok(Self {
            values,
            is_symmetric: symmetry != "general",
            is_skew: symmetry == "skew-symmetric",
        })
    }

    /// Refuses a kind of matrix that cannot give the graph that the options ask for.
    fn check_against(&self, options: &ReadOptions) -> Result<(), &'static str> {
        let wants_weights = options.rows.wants_weights();
        match self.values {
            0 if options.rows.needs_weights() => {
                Err("a pattern has no values, and this job needs them")
            }
            2 if wants_weights => Err("complex values cannot be weights"),
            1 if wants_weights && self.is_skew => {
                Err("a skew-symmetric matrix has negative weights")
            }
            _ if self.is_symmetric && options.wants_sides() => {
                Err("a symmetric matrix has one set of vertices, not users and items")
            }
            _ => Ok(()),
        }
    }
}

impl Size {
    fn parse(line: &[u8], banner: &Banner) -> Result<Self, String> {
        let expected = || format!("{} is not a size line: rows, columns and entries", quoted(line));
        let [rows, columns, entries] = &words(&String::from_utf8_lossy(line))[..] else {
            return Err(expected());
        };
        let rows = parse_vertex_count(rows)?;
        let columns = parse_vertex_count(columns)?;
        if banner.is_symmetric && rows != columns {
            return Err(format!("a symmetric matrix must be square, not {rows} by {columns}"));
        }
        Ok(Self { rows, columns, entries: entries.parse().map_err(|_| expected())? })
    }
}
