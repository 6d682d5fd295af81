//! Reads edge lists and adjacency lists on all threads.

pub(crate) mod keys;
mod numbering;

use std::path::{Path, PathBuf};

use pregion_tables::{Column, InputError, Row, Schema, Table, TableOptions, quoted};
use rayon::prelude::*;

use self::keys::{Interner, Key};
use self::numbering::Numbering;
use crate::build::{Edge, Weight};
use crate::{Graph, Shape};

const SOURCE: Column = Column {
    names: &["source", "src", "from", "fromnodeid", "sourceid", "node1", "id1", "u"],
    required: true,
};
const TARGET: Column = Column {
    names: &[
        "target",
        "dst",
        "to",
        "tonodeid",
        "targetid",
        "destination",
        "dest",
        "node2",
        "id2",
        "v",
    ],
    required: true,
};
const WEIGHT: Column = Column { names: &["weight", "w", "distance", "cost"], required: true };
pub(crate) const VERTEX: Column =
    Column { names: &["vertex", "id", "node", "nodeid", "vertexid"], required: true };

/// How to read a graph file.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Direction and repeats.
    pub shape: Shape,
    /// Read a weight of 0 or more for each edge.
    pub weighted: bool,
    /// Each row is a vertex and then its neighbours.
    pub adjacency: bool,
    /// A file that lists every vertex, isolated ones included.
    pub vertices: Option<PathBuf>,
    /// Encoding, delimiter, header and columns.
    pub table: TableOptions,
}

#[derive(Default)]
struct Part<W> {
    edges: Vec<Edge<W>>,
    /// Vertices that head an adjacency row, and so exist even with no edge.
    heads: Vec<Key>,
}

impl Graph {
    /// Reads a file, or standard input for `-`.
    pub fn read(path: &Path, options: &ReadOptions) -> Result<Self, InputError> {
        match (options.weighted, options.adjacency) {
            (true, true) => Err(InputError::in_file(path, "adjacency lists have no weights")),
            (true, false) => read::<f64>(path, options, &[SOURCE, TARGET, WEIGHT]),
            (false, true) => read::<()>(path, options, &[VERTEX]),
            (false, false) => read::<()>(path, options, &[SOURCE, TARGET]),
        }
    }
}

fn read<W: Weight>(
    path: &Path,
    options: &ReadOptions,
    columns: &[Column],
) -> Result<Graph, InputError> {
    let interner = Interner::default();
    let listed = options.vertices.as_deref().map(|list| vertex_list(list, options, &interner));
    let listed = listed.transpose()?;
    let key = |id: &[u8]| {
        let key = interner.key(id)?;
        match &listed {
            Some(listed) if listed.number(key).is_none() => {
                Err(format!("the vertex {} is not in the vertex list", quoted(id)))
            }
            _ => Ok(key),
        }
    };

    let schema = Schema { columns, ragged: options.adjacency, has_flags: true };
    let table = Table::open(path, schema, &options.table)?;
    let notes = table.notes().to_vec();
    let mut parts = table.fold_blocks(|part: &mut Part<W>, row| match options.adjacency {
        true => part.add_adjacency_row(row, key),
        false => part.add_edge_row(row, key),
    })?;

    let numbering = match listed {
        Some(listed) => listed,
        None => Numbering::new(&parts, Part::keys, &interner)
            .map_err(|e| InputError::in_file(path, e))?,
    };
    if numbering.ids.is_empty() {
        return Err(InputError::in_file(path, "the file has a header but no rows"));
    }
    parts.par_iter_mut().flat_map_iter(|part| &mut part.edges).for_each(|edge| {
        let number = |key| numbering.number(Key(key)).expect("every key was numbered");
        (edge.source, edge.target) = (number(edge.source), number(edge.target));
    });
    let parts = parts.into_iter().map(|part| part.edges).collect();
    let mut graph = Graph::from_parts(numbering.ids, parts, options.shape);
    graph.notes.extend(notes);
    Ok(graph)
}

fn vertex_list(
    path: &Path,
    options: &ReadOptions,
    interner: &Interner,
) -> Result<Numbering, InputError> {
    let mut table_options = TableOptions::default();
    table_options.encoding = options.table.encoding;
    let schema = Schema { columns: &[VERTEX], ragged: false, has_flags: false };
    let parts =
        Table::open(path, schema, &table_options)?.fold_blocks(|keys: &mut Vec<Key>, row| {
            interner.key(row.field(0)?).map(|key| keys.push(key))
        })?;
    Numbering::new(&parts, |keys| keys.iter().copied(), interner)
        .map_err(|cause| InputError::in_file(path, cause))
}

impl<W: Weight> Part<W> {
    #[inline]
    fn add_edge_row(
        &mut self,
        row: &Row,
        key: impl Fn(&[u8]) -> Result<Key, String>,
    ) -> Result<(), String> {
        let (source, target) = (key(row.field(0)?)?.0, key(row.field(1)?)?.0);
        let weight = if W::IS_KEPT { row.number(2)? } else { 1.0 };
        if weight < 0.0 {
            return Err(format!("the weight {weight} is negative"));
        }
        self.edges.push(Edge { source, target, weight: W::new(weight) });
        Ok(())
    }

    fn add_adjacency_row(
        &mut self,
        row: &Row,
        key: impl Fn(&[u8]) -> Result<Key, String>,
    ) -> Result<(), String> {
        let head = key(row.field(0)?)?;
        self.heads.push(head);
        for neighbour in row.fields().skip(1).filter(|field| !field.is_empty()) {
            self.edges.push(Edge {
                source: head.0,
                target: key(neighbour)?.0,
                weight: W::default(),
            });
        }
        Ok(())
    }

    fn keys(&self) -> impl Iterator<Item = Key> {
        let ends = self.edges.iter().flat_map(|edge| [Key(edge.source), Key(edge.target)]);
        ends.chain(self.heads.iter().copied())
    }
}
