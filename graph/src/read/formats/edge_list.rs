//! Tables whose rows are edges, ratings or adjacency lists.

use pregion_tables::detection::KnownRows;
use pregion_tables::{Document, InputError, Missing, Table};

use super::edge_rows::{EdgeReader, SOURCE_COLUMN, TARGET_COLUMN, WEIGHT_COLUMN};
use super::gephi::TypeColumn;
use super::metadata::Metadata;
use crate::graph::Graph;
use crate::read::columns::{EdgeColumns, Measure, is_missing_value};
use crate::read::doubts::Reading;
use crate::read::float_ids::has_column_of_floats;
use crate::read::id_space::{EndSpaces, IdSpace};
use crate::read::missing::MissingValues;
use crate::read::options::{ReadOptions, Rows};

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
