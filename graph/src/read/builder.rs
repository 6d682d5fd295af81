//! Turns what any format's reader found into a graph.

use std::path::{Path, PathBuf};

use pregion_tables::InputError;
use rayon::prelude::*;

use super::keys::{Key, note_on_look_alikes, too_many_vertices};
use super::numbering::Numbering;
use super::space::{Space, read_vertex_list};
use super::{ReadOptions, Rows};
use crate::build::{Edge, Weight};
use crate::{Graph, Ids, MAX_VERTICES, Shape, Side};

/// A header may declare this many vertices, and [`VERTICES_PER_ENTRY`] more for each entry that the
/// file really has. So memory follows the size of the file, and not a number in it.
const FREE_VERTICES: u64 = 1 << 20;
const VERTICES_PER_ENTRY: u64 = 16;
const EDGES_PER_JOINED_PART: usize = 1 << 16;

/// The edges of one stretch of a file. Their ends are keys.
#[derive(Default)]
pub(super) struct Part<W> {
    pub edges: Vec<Edge<W>>,
    /// The positions in `edges` of those that the file marks as undirected, one by one.
    pub mutual: Vec<usize>,
    /// Sources, and then targets, that exist even with no edge.
    pub lone: [Vec<Key>; 2],
}

pub(super) struct Builder<'a> {
    path: PathBuf,
    options: &'a ReadOptions,
    spaces: Vec<Space>,
    /// Whether the file says so of all its edges.
    pub is_undirected: bool,
    /// Whether the format can give each edge a direction of its own.
    pub marks_each_edge: bool,
    pub notes: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Directed,
    Undirected,
    /// Directed, with two arcs for each edge that is marked as undirected.
    Mixed,
}

impl<'a> Builder<'a> {
    /// `has_sides` and `own_list` are what the file brings. The options come first.
    pub fn new(
        path: &Path,
        options: &'a ReadOptions,
        has_sides: bool,
        own_list: Option<&Path>,
    ) -> Result<Self, InputError> {
        let side = |side: Side| Space { prefix: side.prefix(), ..Space::default() };
        let mut spaces = match has_sides || options.wants_sides() {
            true => vec![side(Side::User), side(Side::Item)],
            false => vec![Space::default()],
        };
        let mut notes = Vec::new();
        if has_sides && !options.wants_sides() {
            notes.push("the file has two sides, whose ids start with `user:` and `item:`".into());
        }
        if let (Some(list), None) = (own_list, &options.vertices) {
            notes.push(format!("took the vertices from {}", list.display()));
        }
        if let Some(list) = options.vertices.as_deref().or(own_list) {
            notes.extend(read_vertex_list(list, options.table.encoding, &mut spaces)?);
        }
        Ok(Self {
            path: path.to_owned(),
            options,
            spaces,
            is_undirected: false,
            marks_each_edge: false,
            notes,
        })
    }

    /// The ids of sources and of targets, which are the same unless there are sides.
    #[inline]
    pub fn spaces(&self) -> [&Space; 2] {
        [&self.spaces[0], &self.spaces[self.spaces.len() - 1]]
    }

    /// The sources and targets that a header declares by number, once `entries` have been read.
    /// A vertex list takes their place.
    pub fn declared<W: Weight>(
        &self,
        numbers: [std::ops::Range<u32>; 2],
        entries: usize,
    ) -> Result<Part<W>, InputError> {
        let mut part = Part::default();
        if self.spaces[0].numbering.is_some() {
            return Ok(part);
        }
        let count: u64 = numbers.iter().take(self.spaces.len()).map(|r| r.len() as u64).sum();
        let limit = FREE_VERTICES + VERTICES_PER_ENTRY * entries as u64;
        if count > limit {
            let fix = if self.options.lacks_flags { "" } else { "; list them with --vertices" };
            return Err(self.fault(format!(
                "declares {count} vertices, but the limit with {entries} entries is {limit}{fix}"
            )));
        }
        for ((lone, numbers), space) in part.lone.iter_mut().zip(numbers).zip(&self.spaces) {
            let keys = numbers.map(|number| space.key_of_number(number));
            *lone = keys.collect::<Result<_, _>>().map_err(|cause| self.fault(cause))?;
        }
        Ok(part)
    }

    pub fn finish<W: Weight>(mut self, mut parts: Vec<Part<W>>) -> Result<Graph, InputError> {
        let ids = self.number(&mut parts)?;
        let direction = self.direction(&parts);
        if direction == Direction::Mixed {
            parts
                .par_iter_mut()
                .filter(|part| !part.mutual.is_empty())
                .for_each(Part::mirror_mutual);
        }
        let shape = Shape { undirected: direction == Direction::Undirected, ..self.options.shape };
        let mut graph = Graph::from_parts(ids, joined(parts), shape);
        graph.mixed_direction = direction == Direction::Mixed;
        graph.notes.extend(self.notes);
        Ok(graph)
    }

    fn direction<W: Weight>(&mut self, parts: &[Part<W>]) -> Direction {
        let options = self.options;
        if options.shape.undirected {
            return Direction::Undirected;
        }
        if options.as_listed || options.rows == Rows::Ratings {
            return Direction::Directed;
        }
        let mutual: usize = parts.iter().map(|part| part.mutual.len()).sum();
        let all: usize = parts.iter().map(|part| part.edges.len()).sum();
        let mirrored = format!("read {mutual} undirected edge(s) as an edge each way");
        let (direction, note) =
            if self.is_undirected || (!options.row_by_row && mutual > 0 && mutual == all) {
                (Direction::Undirected, "read as undirected, as the file declares".to_owned())
            } else if options.row_by_row && self.marks_each_edge {
                let advice = "any row could be such an edge, so a proof's noise covers two arcs; \
                          if all go the same way, say --directed or --undirected";
                (Direction::Mixed, format!("{mirrored}; {advice}"))
            } else if mutual > 0 {
                (Direction::Mixed, mirrored)
            } else {
                return Direction::Directed;
            };
        self.notes.push(note);
        direction
    }

    /// Replaces the keys in `parts` by vertex numbers.
    fn number<W: Weight>(&mut self, parts: &mut [Part<W>]) -> Result<Ids, InputError> {
        let spaces = std::mem::take(&mut self.spaces);
        let last = spaces.len() - 1;
        let (mut ids, mut numberings) = (Ids::default(), Vec::new());
        for (at, space) in spaces.into_iter().enumerate() {
            let keys = |part| Part::keys(part, at == 0, at == last);
            let numbering =
                space.numbering.map_or_else(|| Numbering::new(parts, keys, &space.interner), Ok);
            let mut numbering = numbering.map_err(|cause| self.fault(cause))?;
            self.notes.extend(numbering.ids.note_on_strays());
            self.notes.extend(note_on_look_alikes(&numbering.ids));
            let first = ids.len() as u32;
            match std::mem::take(&mut numbering.ids) {
                own if last == 0 => ids = own,
                own => own.iter().for_each(|id| ids.push_prefixed(space.prefix, id)),
            }
            numberings.push((first, numbering));
        }
        if ids.is_empty() {
            return Err(InputError::no_rows(&self.path, "the file has a header but no rows"));
        }
        if ids.len() > MAX_VERTICES as usize {
            return Err(self.fault(too_many_vertices()));
        }
        let (sources, targets) = (&numberings[0], &numberings[last]);
        parts.par_iter_mut().for_each(|part| {
            for edge in &mut part.edges {
                let ends =
                    sources.1.number(Key(edge.source)).zip(targets.1.number(Key(edge.target)));
                let (source, target) = ends.expect("every key was numbered");
                (edge.source, edge.target) = (sources.0 + source, targets.0 + target);
            }
        });
        Ok(ids)
    }

    pub fn fault(&self, cause: impl std::fmt::Display) -> InputError {
        InputError::in_file(&self.path, cause)
    }
}

/// Sorting visits every part for each range of vertices, so the parts of small files are joined.
fn joined<W: Weight>(parts: Vec<Part<W>>) -> Vec<Vec<Edge<W>>> {
    let mut joined: Vec<Vec<Edge<W>>> = Vec::new();
    for Part { edges, .. } in parts {
        match joined.last_mut() {
            Some(last) if last.len() + edges.len() <= EDGES_PER_JOINED_PART => last.extend(edges),
            _ => joined.push(edges),
        }
    }
    joined
}

impl<W: Weight> Part<W> {
    #[inline]
    pub fn push(&mut self, source: Key, target: Key, weight: f64, is_mutual: bool) {
        if is_mutual {
            self.mutual.push(self.edges.len());
        }
        self.edges.push(Edge { source: source.0, target: target.0, weight: W::new(weight) });
    }

    fn keys(&self, sources: bool, targets: bool) -> impl Iterator<Item = Key> {
        let edges = |wanted| if wanted { &self.edges[..] } else { &[] };
        let lone = self.lone.iter().zip([sources, targets]).filter(|(_, wanted)| *wanted);
        (edges(sources).iter().map(|edge| Key(edge.source)))
            .chain(edges(targets).iter().map(|edge| Key(edge.target)))
            .chain(lone.flat_map(|(keys, _)| keys.iter().copied()))
    }

    /// Each reverse edge follows its own, so that the first of two weights is still the one kept.
    fn mirror_mutual(&mut self) {
        let mut mutual = self.mutual.iter().peekable();
        let mut edges = Vec::with_capacity(self.edges.len() + self.mutual.len());
        for (at, &edge) in self.edges.iter().enumerate() {
            edges.push(edge);
            if mutual.next_if_eq(&&at).is_some() && edge.source != edge.target {
                edges.push(Edge { source: edge.target, target: edge.source, ..edge });
            }
        }
        self.edges = edges;
    }
}
