//! Reads edge lists, adjacency lists and ratings on all threads.

pub(crate) mod keys;
mod numbering;

use std::path::{Path, PathBuf};

use pregion_tables::{Column, InputError, Row, Schema, Table, TableOptions, quoted};
use rayon::prelude::*;

use self::keys::{Interner, Key};
use self::numbering::Numbering;
use crate::build::{Edge, Weight};
use crate::{Graph, Ids, MAX_VERTICES, Shape, Side};

const fn column(names: &'static [&'static str]) -> Column {
    Column { names, required: true }
}

const SOURCE: Column =
    column(&["source", "src", "from", "fromnodeid", "sourceid", "node1", "id1", "u"]);
const TARGET: Column = column(&[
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
]);
const WEIGHT: Column = column(&["weight", "w", "distance", "cost"]);
const USER: Column = column(&["user", "userid", "customer", "customerid", "source", "from"]);
const ITEM: Column =
    column(&["item", "itemid", "movie", "movieid", "product", "productid", "target", "to"]);
const RATING: Column = column(&["rating", "score", "stars"]);
pub(crate) const VERTEX: Column = column(&["vertex", "id", "node", "nodeid", "vertexid"]);

/// These keep sums, squares and quotients far from overflow.
const WEIGHTS: std::ops::RangeInclusive<f64> = 1e-100..=1e100;
const MAX_RATING: f64 = 1e9;

/// What the rows of a graph file hold.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rows {
    /// A source and a target.
    #[default]
    Edges,
    /// A source, a target, and a weight of 0 or more.
    WeightedEdges,
    /// As `WeightedEdges` if the file has weights, and else as `Edges`.
    EdgesWithAnyWeights,
    /// A vertex, and then its neighbours.
    Adjacency,
    /// A user, an item and a rating. Users and items are separate vertices, even with equal ids.
    Ratings,
}

/// How to read a graph file.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// What the rows hold.
    pub rows: Rows,
    /// Sources are users and targets are items, as they always are for ratings.
    pub has_sides: bool,
    /// The user has no flags for this file, so messages must not suggest any.
    pub lacks_flags: bool,
    /// Direction and repeats.
    pub shape: Shape,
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

/// One set of ids. Ratings have two, and other graphs one.
#[derive(Default)]
struct Space {
    prefix: &'static str,
    interner: Interner,
    /// Known beforehand only if there is a vertex list.
    numbering: Option<Numbering>,
}

impl Graph {
    /// Reads a file, or standard input for `-`.
    pub fn read(path: &Path, options: &ReadOptions) -> Result<Self, InputError> {
        let side = |side: Side| Space { prefix: side.prefix(), ..Space::default() };
        let (mut columns, mut spaces) = match options.has_sides || options.rows == Rows::Ratings {
            true => (vec![USER, ITEM], vec![side(Side::User), side(Side::Item)]),
            false => (vec![SOURCE, TARGET], vec![Space::default()]),
        };
        match options.rows {
            Rows::Edges => {}
            Rows::WeightedEdges => columns.push(WEIGHT),
            Rows::EdgesWithAnyWeights => columns.push(Column { required: false, ..WEIGHT }),
            Rows::Ratings => columns.push(RATING),
            Rows::Adjacency => (columns, spaces) = (vec![VERTEX], vec![Space::default()]),
        }
        if let Some(list) = &options.vertices {
            read_vertex_list(list, options, &mut spaces)?;
        }
        let schema = Schema {
            columns: &columns,
            ragged: options.rows == Rows::Adjacency,
            has_flags: !options.lacks_flags,
        };
        let table = Table::open(path, schema, &options.table)?;
        let has_other_columns = table.width() > Some(2) && options.table.columns.is_empty();
        if options.rows == Rows::EdgesWithAnyWeights && !table.has(2) && has_other_columns {
            let fix = if options.lacks_flags {
                "rename one"
            } else {
                "choose two or three with --columns"
            };
            return Err(InputError::in_file(
                path,
                format!("none of its other columns is called `weight`; {fix}"),
            ));
        }
        match columns.len() == 3 && (columns[2].required || table.has(2)) {
            true => read::<f64>(path, table, options, spaces),
            false => read::<()>(path, table, options, spaces),
        }
    }
}

fn read<W: Weight>(
    path: &Path,
    table: Table,
    options: &ReadOptions,
    spaces: Vec<Space>,
) -> Result<Graph, InputError> {
    let mut notes = table.notes().to_vec();
    let last = spaces.len() - 1;
    let mut parts = table.fold_blocks(|part: &mut Part<W>, row| match options.rows {
        Rows::Adjacency => part.add_adjacency_row(row, &spaces[0]),
        rows => part.add_edge_row(row, [&spaces[0], &spaces[last]], rows),
    })?;

    let whole_file = |cause: String| InputError::in_file(path, cause);
    let mut ids = Ids::default();
    let mut numberings = Vec::new();
    for (at, space) in spaces.into_iter().enumerate() {
        let keys = |part| Part::keys(part, at == 0, at == last);
        let numbering =
            space.numbering.map_or_else(|| Numbering::new(&parts, keys, &space.interner), Ok);
        let numbering = numbering.map_err(whole_file)?;
        notes.extend(numbering.ids.note_on_strays());
        let first = ids.len() as u32;
        numbering.ids.iter().for_each(|id| ids.push_prefixed(space.prefix, id));
        numberings.push((first, numbering));
    }
    match ids.len() {
        0 => return Err(InputError::no_rows(path, "the file has a header but no rows")),
        count if count > MAX_VERTICES as usize => {
            return Err(whole_file(keys::too_many_vertices()));
        }
        _ => {}
    }
    let number = |(first, numbering): &(u32, Numbering), key| {
        first + numbering.number(Key(key)).expect("every key was numbered")
    };
    parts.par_iter_mut().for_each(|part| {
        for edge in &mut part.edges {
            (edge.source, edge.target) =
                (number(&numberings[0], edge.source), number(&numberings[last], edge.target));
        }
    });
    let mut graph =
        Graph::from_parts(ids, parts.into_iter().map(|part| part.edges).collect(), options.shape);
    graph.notes.extend(notes);
    Ok(graph)
}

fn read_vertex_list(
    path: &Path,
    options: &ReadOptions,
    spaces: &mut [Space],
) -> Result<(), InputError> {
    let mut table_options = TableOptions::default();
    table_options.encoding = options.table.encoding;
    let schema = Schema { columns: &[VERTEX], ragged: false, has_flags: false };
    let parts = Table::open(path, schema, &table_options)?.fold_blocks(
        |keys: &mut [Vec<Key>; 2], row| {
            let id = row.field(0)?;
            let within = |(at, space): (usize, &Space)| {
                Some((at, id.strip_prefix(space.prefix.as_bytes())?))
            };
            let unsided = || format!("{} must start with `user:` or `item:`", quoted(id));
            let (at, id) = spaces.iter().enumerate().find_map(within).ok_or_else(unsided)?;
            spaces[at].interner.key(id).map(|key| keys[at].push(key))
        },
    )?;
    for (at, space) in spaces.iter_mut().enumerate() {
        let numbering = Numbering::new(&parts, |keys| keys[at].iter().copied(), &space.interner);
        space.numbering = Some(numbering.map_err(|cause| InputError::in_file(path, cause))?);
    }
    Ok(())
}

pub(crate) fn checked_weight(weight: f64) -> Result<f64, String> {
    match weight {
        ..0.0 => Err(format!("the weight {weight} is negative")),
        _ if weight == 0.0 || WEIGHTS.contains(&weight) => Ok(weight),
        _ => Err(format!("the weight {weight:e} is beyond the limits of {WEIGHTS:?}")),
    }
}

fn checked_rating(rating: f64) -> Result<f64, String> {
    match rating.abs() <= MAX_RATING {
        true => Ok(rating),
        false => Err(format!("the rating {rating:e} is beyond the limit of ±{MAX_RATING:e}")),
    }
}

impl Space {
    #[inline]
    fn key(&self, id: &[u8]) -> Result<Key, String> {
        let key = self.interner.key(id)?;
        match &self.numbering {
            Some(listed) if listed.number(key).is_none() => Err(format!(
                "the vertex {} is not in the vertex list",
                quoted([self.prefix.as_bytes(), id].concat())
            )),
            _ => Ok(key),
        }
    }
}

impl<W: Weight> Part<W> {
    #[inline]
    fn add_edge_row(
        &mut self,
        row: &Row,
        [sources, targets]: [&Space; 2],
        rows: Rows,
    ) -> Result<(), String> {
        let (source, target) = (sources.key(row.field(0)?)?.0, targets.key(row.field(1)?)?.0);
        let weight = match (W::IS_KEPT, rows) {
            (false, _) => 1.0,
            (true, Rows::Ratings) => checked_rating(row.number(2)?)?,
            (true, _) => checked_weight(row.number(2)?)?,
        };
        self.edges.push(Edge { source, target, weight: W::new(weight) });
        Ok(())
    }

    fn add_adjacency_row(&mut self, row: &Row, space: &Space) -> Result<(), String> {
        let head = space.key(row.field(0)?)?;
        self.heads.push(head);
        for neighbour in row.fields().skip(1).filter(|field| !field.is_empty()) {
            self.edges.push(Edge {
                source: head.0,
                target: space.key(neighbour)?.0,
                weight: W::default(),
            });
        }
        Ok(())
    }

    fn keys(&self, sources: bool, targets: bool) -> impl Iterator<Item = Key> {
        let edges = |wanted| if wanted { &self.edges[..] } else { &[] };
        let sources = edges(sources).iter().map(|edge| Key(edge.source));
        sources
            .chain(edges(targets).iter().map(|edge| Key(edge.target)))
            .chain(self.heads.iter().copied())
    }
}
