//! Tables whose rows are edges, ratings or adjacency lists.

use std::path::{Path, PathBuf};
use std::slice::ChunksExact;

use pregion_tables::{Column, Document, InputError, KnownRows, Row, Schema, Table};

use super::builder::{Builder, Part};
use super::columns::{ITEM, RATING, SOURCE, TARGET, USER, VERTEX, WEIGHT};
use super::formats::gephi::TypeColumn;
use super::keys::Key;
use super::space::Space;
use super::{ReadOptions, Rows};
use crate::Graph;
use crate::build::{Edge, Weight};

/// What a table's comments, or the files beside it, say of it.
#[derive(Default)]
pub(super) struct Declared {
    pub is_undirected: bool,
    pub has_sides: bool,
    pub edges: Option<usize>,
    pub vertex_list: Option<PathBuf>,
}

impl Declared {
    fn builder<'a>(
        &self,
        path: &Path,
        options: &'a ReadOptions,
    ) -> Result<Builder<'a>, InputError> {
        let mut builder = Builder::new(path, options, self.has_sides, self.vertex_list.as_deref())?;
        builder.is_undirected = self.is_undirected;
        Ok(builder)
    }
}

pub(super) fn without_rows(
    path: &Path,
    declared: &Declared,
    options: &ReadOptions,
) -> Result<Graph, InputError> {
    let builder = declared.builder(path, options)?;
    match options.rows.needs_weights() {
        true => builder.finish::<f64>(Vec::new()),
        false => builder.finish::<()>(Vec::new()),
    }
}

pub(super) fn read(
    document: Document,
    declared: &Declared,
    options: &ReadOptions,
) -> Result<Graph, InputError> {
    let mut builder = declared.builder(document.path(), options)?;
    let declared_edges = declared.edges.filter(|_| document.part_count() == 1);

    let mut columns = if options.wants_sides() { vec![USER, ITEM] } else { vec![SOURCE, TARGET] };
    match options.rows {
        Rows::Edges => {}
        Rows::WeightedEdges => columns.push(WEIGHT),
        Rows::EdgesWithAnyWeights => columns.push(Column { required: false, ..WEIGHT }),
        Rows::Ratings => columns.push(RATING),
        Rows::Adjacency => columns = vec![VERTEX],
    }
    let ragged = options.rows == Rows::Adjacency;
    let schema = Schema { columns: &columns, ragged, has_flags: !options.lacks_flags };
    let mut table = open_table(document, schema, builder.spaces(), options)?;
    let is_weighted = options.rows.needs_weights() || (columns.len() == 3 && table.has(2));
    // Where weights are optional, only a true Gephi table may have other columns and none of them.
    let by_name = options.row_by_row && options.rows != Rows::EdgesWithAnyWeights;
    let kinds = if ragged { None } else { TypeColumn::find(&mut table, by_name) };
    builder.marks_each_edge = kinds.is_some();

    let could_hide_weights =
        kinds.is_none() && table.unused_columns() > 0 && options.table.columns.is_empty();
    if options.rows.wants_weights() && !is_weighted && could_hide_weights {
        let fix =
            if options.lacks_flags { "rename one" } else { "choose two or three with --columns" };
        return Err(builder.fault(format!("none of its other columns is called `weight`; {fix}")));
    }
    let reader = Reader { rows: options.rows, kinds, declared_edges };
    match is_weighted {
        true => reader.read::<f64>(table, builder),
        false => reader.read::<()>(table, builder),
    }
}

/// The vertex list tells an edge from a header, and one delimiter from another, with no guessing.
fn open_table(
    document: Document,
    schema: Schema,
    [sources, targets]: [&Space; 2],
    options: &ReadOptions,
) -> Result<Table, InputError> {
    let is_data = |fields: &[&str]| match fields {
        [source, neighbours @ ..] if schema.ragged => {
            sources.lists(source) && neighbours.iter().all(|neighbour| targets.lists(neighbour))
        }
        [source, target, ..] => sources.lists(source) && targets.lists(target),
        _ => false,
    };
    let known = (options.row_by_row && sources.numbering.is_some()).then(|| KnownRows {
        is_data: &is_data,
        may_hold_spaces: sources.lists_id_with_space() || targets.lists_id_with_space(),
    });
    Table::with_known_rows(document, schema, &options.table, known.as_ref())
}

struct Reader {
    rows: Rows,
    /// The column that says whether an edge is directed.
    kinds: Option<TypeColumn>,
    declared_edges: Option<usize>,
}

impl Reader {
    fn read<W: Weight>(&self, mut table: Table, mut builder: Builder) -> Result<Graph, InputError> {
        let spaces = builder.spaces();
        let add_row = |part: &mut Part<W>, row: &Row| match self.rows {
            Rows::Adjacency => add_neighbours(part, row, spaces),
            _ => self.add_edge(part, row, spaces),
        };
        // Small whole numbers are their own keys, and are within the limits of weights and ratings.
        let of_numbers = |[source, target, weight]: [usize; 3]| {
            move |rows: ChunksExact<u32>| {
                let edge = |row: &[u32]| Edge {
                    source: row[source],
                    target: row[target],
                    weight: W::new(row[weight].into()),
                };
                let edges: Vec<_> = rows.map(edge).collect();
                let is_listed = |edge: &Edge<W>| {
                    spaces[0].admits(Key(edge.source)) && spaces[1].admits(Key(edge.target))
                };
                (spaces[0].numbering.is_none() || edges.iter().all(is_listed))
                    .then(|| Part { edges, ..Part::default() })
            }
        };
        let positions = || {
            Some([
                table.position(0)?,
                table.position(1)?,
                table.position(if W::IS_KEPT { 2 } else { 0 })?,
            ])
        };
        let positions =
            (self.rows != Rows::Adjacency && self.kinds.is_none()).then(positions).flatten();
        let parts = table.fold_blocks_or_numbers(add_row, positions.map(of_numbers))?;
        builder.notes.extend(table.notes());
        // People cut such files down on purpose and keep the comments, so this is no error.
        let found: usize = parts.iter().map(|part| part.edges.len()).sum();
        if let Some(declared) = self.declared_edges.filter(|&declared| declared != found) {
            builder.notes.push(format!("a comment promises {declared} edges, but {found} follow"));
        }
        builder.finish(parts)
    }

    #[inline]
    fn add_edge<W: Weight>(
        &self,
        part: &mut Part<W>,
        row: &Row,
        [sources, targets]: [&Space; 2],
    ) -> Result<(), String> {
        let (source, target) = (sources.key(row.field(0)?)?, targets.key(row.field(1)?)?);
        let weight = if W::IS_KEPT { self.rows.checked(row.number(2)?)? } else { 1.0 };
        let is_mutual = match self.kinds {
            Some(column) => column.is_undirected(row)?,
            None => false,
        };
        part.push(source, target, weight, is_mutual);
        Ok(())
    }
}

fn add_neighbours<W: Weight>(
    part: &mut Part<W>,
    row: &Row,
    [sources, targets]: [&Space; 2],
) -> Result<(), String> {
    let head = sources.key(row.field(0)?)?;
    part.lone[0].push(head);
    for neighbour in row.fields().skip(1).filter(|field| !field.is_empty()) {
        part.push(head, targets.key(neighbour)?, 1.0, false);
    }
    Ok(())
}
