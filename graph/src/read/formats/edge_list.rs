//! Tables whose rows are edges, ratings or adjacency lists.

use std::slice::ChunksExact;

use pregion_tables::{Column, Document, InputError, KnownRows, Row, Schema, Table};

use super::gephi::TypeColumn;
use super::metadata::Metadata;
use crate::edge::{Edge, Weight};
use crate::graph::Graph;
use crate::read::builder::GraphBuilder;
use crate::read::chunk::{Chunk, count_edges};
use crate::read::columns::{COUNT, ITEM, RATING, SOURCE, TARGET, USER, VERTEX, WEIGHT};
use crate::read::id_space::EndSpaces;
use crate::read::keys::Key;
use crate::read::options::{ReadOptions, Rows};

// The columns of the schema.
const SOURCE_COLUMN: usize = 0;
const TARGET_COLUMN: usize = 1;
const WEIGHT_COLUMN: usize = 2;

pub(super) fn read(
    document: Document,
    metadata: &Metadata,
    options: &ReadOptions,
) -> Result<Graph, InputError> {
    let mut builder = metadata.builder(document.path(), options)?;
    // In a folder, a comment's count could be of one part or of all.
    let declared_edges = metadata.edge_count.filter(|_| document.part_count() == 1);

    let columns = wanted_columns(options);
    let ragged = options.rows == Rows::Adjacency;
    let schema = Schema { columns: &columns, ragged, has_flags: !options.lacks_flags };
    let mut table = open_table(document, schema, builder.spaces(), options)?;
    let is_weighted =
        options.rows.wants_weights() && (options.rows.needs_weights() || table.has(WEIGHT_COLUMN));

    // Row by row, the header alone decides. But where weights are optional, a column that is merely
    // called `type` must not excuse the table from the check for hidden weights below.
    let by_name = options.row_by_row && options.rows != Rows::EdgesWithAnyWeights;
    let type_column = if ragged { None } else { TypeColumn::find(&mut table, by_name) };
    builder.marks_each_edge = type_column.is_some();

    let could_hide_weights =
        type_column.is_none() && table.unused_columns() > 0 && options.table.columns.is_empty();
    if options.rows.wants_weights() && !is_weighted && could_hide_weights {
        let fix =
            if options.lacks_flags { "rename one" } else { "choose two or three with --columns" };
        return Err(builder.error(format!("none of its other columns is called `weight`; {fix}")));
    }
    let reader = EdgeReader { rows: options.rows, type_column, declared_edges };
    if is_weighted { reader.read::<f64>(table, builder) } else { reader.read::<()>(table, builder) }
}

fn wanted_columns(options: &ReadOptions) -> Vec<Column> {
    let [source, target] = if options.wants_sides() { [USER, ITEM] } else { [SOURCE, TARGET] };
    match options.rows {
        Rows::Edges => vec![source, target],
        Rows::WeightedEdges => vec![source, target, WEIGHT],
        Rows::EdgesWithAnyWeights if options.counts_rows => {
            vec![source, target, Column { required: false, ..COUNT }]
        }
        Rows::EdgesWithAnyWeights => vec![source, target, Column { required: false, ..WEIGHT }],
        Rows::Ratings => vec![source, target, RATING],
        Rows::Adjacency => vec![VERTEX],
    }
}

/// Row by row, the vertex list tells an edge from a header, and one delimiter from another, with no
/// guessing.
fn open_table(
    document: Document,
    schema: Schema,
    EndSpaces { sources, targets }: EndSpaces,
    options: &ReadOptions,
) -> Result<Table, InputError> {
    let is_data = |fields: &[&str]| match fields {
        [source, neighbours @ ..] if schema.ragged => {
            sources.allows_id(source) && neighbours.iter().all(|target| targets.allows_id(target))
        }
        [source, target, ..] => sources.allows_id(source) && targets.allows_id(target),
        _ => false,
    };
    let known = (options.row_by_row && sources.listed.is_some()).then(|| KnownRows {
        is_data: &is_data,
        may_hold_spaces: sources.lists_id_with_space() || targets.lists_id_with_space(),
    });
    Table::with_known_rows(document, schema, &options.table, known.as_ref())
}

struct EdgeReader {
    rows: Rows,
    type_column: Option<TypeColumn>,
    declared_edges: Option<usize>,
}

impl EdgeReader {
    fn read<W: Weight>(
        &self,
        mut table: Table,
        mut builder: GraphBuilder,
    ) -> Result<Graph, InputError> {
        let spaces = builder.spaces();
        let add_row = |chunk: &mut Chunk<W>, row: &Row| match self.rows {
            Rows::Adjacency => add_neighbours(chunk, row, spaces),
            _ => self.add_edge(chunk, row, spaces),
        };
        let from_numbers = self
            .numeric_layout::<W>(&table)
            .map(|layout| move |rows: ChunksExact<u32>| layout.read_chunk(rows, spaces));
        let chunks = table.fold_blocks_or_numbers(add_row, from_numbers)?;
        builder.notes.extend(table.notes());

        // People cut such files down on purpose and keep the comments, so this is no error.
        let found = count_edges(&chunks);
        if let Some(declared) = self.declared_edges
            && declared != found
        {
            builder.notes.push(format!("a comment promises {declared} edges, but {found} follow"));
        }
        builder.finish(chunks)
    }

    /// `None` if rows hold more than an edge's numbers, which rules out the fast path.
    fn numeric_layout<W: Weight>(&self, table: &Table) -> Option<NumericLayout> {
        if self.rows == Rows::Adjacency || self.type_column.is_some() {
            return None;
        }
        let source = table.position(SOURCE_COLUMN)?;
        let target = table.position(TARGET_COLUMN)?;
        let weight = if W::IS_STORED { table.position(WEIGHT_COLUMN)? } else { source };
        Some(NumericLayout { source, target, weight })
    }

    #[inline]
    fn add_edge<W: Weight>(
        &self,
        chunk: &mut Chunk<W>,
        row: &Row,
        spaces: EndSpaces,
    ) -> Result<(), String> {
        let source = spaces.sources.key(row.field(SOURCE_COLUMN)?)?;
        let target = spaces.targets.key(row.field(TARGET_COLUMN)?)?;
        let weight =
            if W::IS_STORED { self.rows.checked_value(row.number(WEIGHT_COLUMN)?)? } else { 1.0 };
        let is_undirected = match self.type_column {
            Some(column) => column.is_undirected(row)?,
            None => false,
        };
        chunk.push(source, target, weight, is_undirected);
        Ok(())
    }
}

fn add_neighbours<W: Weight>(
    chunk: &mut Chunk<W>,
    row: &Row,
    spaces: EndSpaces,
) -> Result<(), String> {
    let source = spaces.sources.key(row.field(SOURCE_COLUMN)?)?;
    chunk.declared_sources.push(source);
    for neighbour in row.fields().skip(1).filter(|field| !field.is_empty()) {
        chunk.push(source, spaces.targets.key(neighbour)?, 1.0, false);
    }
    Ok(())
}

/// The positions of an edge's fields in a row of whole numbers.
#[derive(Clone, Copy)]
struct NumericLayout {
    source: usize,
    target: usize,
    /// Any position in the row, if weights are not stored.
    weight: usize,
}

impl NumericLayout {
    /// The fast path: small whole numbers are their own keys, and are valid weights and ratings.
    /// Returns `None` for a vertex that is not listed, so that the slow path can name its line.
    fn read_chunk<W: Weight>(self, rows: ChunksExact<u32>, spaces: EndSpaces) -> Option<Chunk<W>> {
        let edges: Vec<_> = rows
            .map(|row| Edge {
                source: row[self.source],
                target: row[self.target],
                weight: W::new(row[self.weight].into()),
            })
            .collect();
        let is_allowed = |edge: &Edge<W>| {
            spaces.sources.allows(Key(edge.source)) && spaces.targets.allows(Key(edge.target))
        };
        if spaces.sources.listed.is_some() && !edges.iter().all(is_allowed) {
            return None;
        }
        Some(Chunk { edges, ..Chunk::default() })
    }
}
