//! Tables whose rows are edges, ratings or adjacency lists.

use std::slice::ChunksExact;

use pregion_tables::detection::KnownRows;
use pregion_tables::{Document, InputError, Missing, Row, Table};

use super::gephi::TypeColumn;
use super::metadata::Metadata;
use crate::edge::{Edge, Weight};
use crate::graph::Graph;
use crate::read::builder::GraphBuilder;
use crate::read::chunk::{Chunk, count_edges};
use crate::read::columns::{EdgeColumns, Measure, is_missing_value};
use crate::read::doubts::Reading;
use crate::read::float_ids::has_column_of_floats;
use crate::read::id_space::{EndSpaces, IdSpace};
use crate::read::keys::Key;
use crate::read::missing::MissingValues;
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

    let path = document.path().to_owned();
    let columns = wanted_columns(options);
    let ragged = columns.schema().ragged;
    let is_row_by_row = options.row_by_row && builder.spaces().sources.listed.is_some();
    let mut table = open_table(document, &columns, builder.spaces(), options, is_row_by_row)?;
    let is_weighted =
        options.rows.wants_weights() && (options.rows.needs_weights() || table.has(WEIGHT_COLUMN));

    // Row by row, the header alone decides. But where weights are optional, a column that is merely
    // called `type` must not excuse the table from the check for hidden weights below.
    let by_name = options.row_by_row && options.rows != Rows::EdgesWithAnyWeights;
    let type_column = if ragged { None } else { TypeColumn::find(&mut table, by_name) };
    builder.marks_each_edge = type_column.is_some();

    let could_hide_weights = type_column.is_none() && could_hide_weights(&table, options);
    if options.rows.wants_weights() && !is_weighted && could_hide_weights {
        let fix =
            if options.lacks_flags { "rename one" } else { "choose two or three with --columns" };
        return Err(builder.error(format!("none of its other columns is called `weight`; {fix}")));
    }
    if options.table.ids.is_none()
        && builder.spaces().sources.listed.is_none()
        && has_column_of_floats(&table)
    {
        builder.read_ids_as_numbers();
        builder.notes.push("one column's ids all end in `.0`, so read `1.0` as `1`".to_owned());
    }

    let prefixes = [builder.spaces().sources.prefix, builder.spaces().targets.prefix];
    let missing = MissingValues::new(options);
    let reader = EdgeReader { rows: options.rows, missing, type_column, declared_edges };
    let (mut graph, rows) = match is_weighted {
        true => reader.read::<f64>(&mut table, builder)?,
        false => reader.read::<()>(&mut table, builder)?,
    };
    // These checks let any row have the file refused, which a proof of privacy cannot allow.
    if !is_row_by_row {
        let reading =
            Reading { table: &table, columns: &columns, options, graph: &graph, rows, prefixes };
        let note = reading.check().map_err(|cause| InputError::in_file(path, cause))?;
        graph.notes.extend(note);
    }
    graph.notes.extend(is_weighted.then(|| table.note_on_numbers(WEIGHT_COLUMN)).flatten());
    graph.notes.push(match ragged {
        true => "read each row as a vertex and its neighbours".to_owned(),
        false => table.note_on_columns(columns.schema().columns.len()),
    });
    Ok(graph)
}

fn wanted_columns(options: &ReadOptions) -> EdgeColumns {
    let (has_sides, has_flags) = (options.wants_sides(), !options.lacks_flags);
    let measure = match options.rows {
        Rows::Adjacency => return EdgeColumns::of_adjacency_lists(has_sides, has_flags),
        Rows::Edges => None,
        Rows::WeightedEdges => Some(Measure::Weight),
        Rows::EdgesWithAnyWeights if options.counts_rows => Some(Measure::OptionalCount),
        Rows::EdgesWithAnyWeights => Some(Measure::OptionalWeight),
        Rows::Ratings => Some(Measure::Rating),
    };
    EdgeColumns::new(measure, has_sides, has_flags)
}

/// Row by row, the vertex list tells an edge from a header, and one delimiter from another, with no
/// guessing.
fn open_table(
    document: Document,
    columns: &EdgeColumns,
    EndSpaces { sources, targets }: EndSpaces,
    options: &ReadOptions,
    is_row_by_row: bool,
) -> Result<Table, InputError> {
    let schema = columns.schema();
    let drops_missing = options.table.missing == Some(Missing::Drop);
    let allows = |space: &IdSpace, id: &str| {
        space.allows_id(id) || (drops_missing && (id.is_empty() || is_missing_value(id.as_bytes())))
    };
    let is_data = |fields: &[&str]| match fields {
        [source, neighbours @ ..] if schema.ragged => {
            allows(sources, source) && neighbours.iter().all(|target| allows(targets, target))
        }
        [source, target, ..] => allows(sources, source) && allows(targets, target),
        _ => false,
    };
    let known = is_row_by_row.then(|| KnownRows {
        is_data: &is_data,
        may_hold_spaces: sources.lists_id_with_space() || targets.lists_id_with_space(),
    });
    Table::with_finder(document, schema, &options.table, columns, known.as_ref())
}

/// Whether a column that is not read could hold the weights, and the user has not ruled that out.
fn could_hide_weights(table: &Table, options: &ReadOptions) -> bool {
    let ends = [SOURCE_COLUMN, TARGET_COLUMN].map(|end| table.position(end));
    let mut headings = table.headings().iter().enumerate();
    options.table.columns.is_empty()
        && headings.any(|(position, heading)| {
            !ends.contains(&Some(position)) && EdgeColumns::could_hide_weights(heading)
        })
}

struct EdgeReader {
    rows: Rows,
    missing: MissingValues,
    type_column: Option<TypeColumn>,
    declared_edges: Option<usize>,
}

impl EdgeReader {
    /// Returns the graph, and how many edges the rows gave before repeats were merged.
    fn read<W: Weight>(
        &self,
        table: &mut Table,
        mut builder: GraphBuilder,
    ) -> Result<(Graph, usize), InputError> {
        let spaces = builder.spaces();
        let add_row = |chunk: &mut Chunk<W>, row: &Row| match self.rows {
            Rows::Adjacency => self.add_neighbours(chunk, row, spaces),
            _ => self.add_edge(chunk, row, spaces),
        };
        let from_numbers = self
            .numeric_layout::<W>(table)
            .map(|layout| move |rows: ChunksExact<u32>| layout.read_chunk(rows, spaces));
        let chunks = table.fold_blocks_or_numbers(add_row, from_numbers)?;
        builder.notes.extend(table.notes());
        let dropped: usize = chunks.iter().map(|chunk| chunk.dropped).sum();
        if dropped > 0 {
            builder.notes.push(format!("dropped {dropped} row(s) with a missing value"));
        }

        // People cut such files down on purpose and keep the comments, so this is no error.
        let found = count_edges(&chunks);
        if let Some(declared) = self.declared_edges
            && declared != found
        {
            builder.notes.push(format!("a comment promises {declared} edges, but {found} follow"));
        }
        Ok((builder.finish(chunks)?, found))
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
        let source = self.missing.key(row, SOURCE_COLUMN, spaces.sources)?;
        let target = self.missing.key(row, TARGET_COLUMN, spaces.targets)?;
        let lacks_weight = W::IS_STORED && self.missing.drops(row.optional(WEIGHT_COLUMN));
        let (Some(source), Some(target), false) = (source, target, lacks_weight) else {
            chunk.declared_sources.extend(source);
            chunk.declared_targets.extend(target);
            chunk.dropped += 1;
            return Ok(());
        };
        let weight =
            if W::IS_STORED { self.rows.checked_value(row.number(WEIGHT_COLUMN)?)? } else { 1.0 };
        let is_undirected = match self.type_column {
            Some(column) => column.is_undirected(row)?,
            None => false,
        };
        chunk.push(source, target, weight, is_undirected);
        Ok(())
    }

    /// Writers pad short rows with missing values, so only a missing vertex counts as a dropped row.
    fn add_neighbours<W: Weight>(
        &self,
        chunk: &mut Chunk<W>,
        row: &Row,
        spaces: EndSpaces,
    ) -> Result<(), String> {
        let Some(source) = self.missing.key(row, SOURCE_COLUMN, spaces.sources)? else {
            chunk.dropped += 1;
            return Ok(());
        };
        chunk.declared_sources.push(source);
        for neighbour in row.fields().skip(1).filter(|field| !field.is_empty()) {
            if let Some(target) = self.missing.key_of_field(row, neighbour, spaces.targets)? {
                chunk.push(source, target, 1.0, false);
            }
        }
        Ok(())
    }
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
