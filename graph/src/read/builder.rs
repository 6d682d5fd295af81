//! Turns the edges that any format's parser found into a graph.

use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};

use pregion_tables::{IdType, InputError};
use rayon::prelude::*;

use super::chunk::{Chunk, EDGES_PER_CHUNK, count_edges};
use super::id_space::{EndSpaces, IdSpace, read_vertex_list};
use super::keys::Key;
use super::numbering::Numbering;
use super::options::{ReadOptions, Rows};
use super::suspect_ids;
use crate::edge::{Edge, Weight};
use crate::graph::Graph;
use crate::ids::{Ids, MAX_VERTICES, too_many_vertices};
use crate::side::Side;

/// A header may declare this many vertices, and [`VERTICES_PER_ENTRY`] more for each entry that the
/// file really has. So memory follows the size of the file, and not a number in it.
const FREE_VERTICES: u64 = 1 << 20;
const VERTICES_PER_ENTRY: u64 = 16;

pub(super) struct GraphBuilder<'a> {
    path: PathBuf,
    options: &'a ReadOptions,
    /// One, or those of users and of items.
    spaces: Vec<IdSpace>,
    /// Whether the file declares all its edges undirected.
    pub is_undirected: bool,
    /// Whether the format can give each edge a direction of its own.
    pub marks_each_edge: bool,
    pub notes: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Directedness {
    Directed,
    Undirected,
    /// Directed, with two arcs for each edge that is marked as undirected.
    Mixed,
}

impl<'a> GraphBuilder<'a> {
    /// `file_has_sides` and `file_vertex_list` are what the file itself declares. A vertex list in
    /// the `options` overrides the file's.
    pub fn new(
        path: &Path,
        options: &'a ReadOptions,
        file_has_sides: bool,
        file_vertex_list: Option<&Path>,
    ) -> Result<Self, InputError> {
        options.check_duplicates().map_err(|cause| InputError::in_file(path, cause))?;
        let mut spaces = if file_has_sides || options.wants_sides() {
            vec![IdSpace::of_side(Side::User), IdSpace::of_side(Side::Item)]
        } else {
            vec![IdSpace::default()]
        };
        for space in &mut spaces {
            space.ids_are_numbers = options.table.ids == Some(IdType::Number);
        }
        let mut notes = Vec::new();
        if file_has_sides && !options.wants_sides() {
            notes.push("the file has two sides, whose ids start with `user:` and `item:`".into());
        }
        if let (Some(list), None) = (file_vertex_list, &options.vertices) {
            notes.push(format!("took the vertices from {}", list.display()));
        }
        if let Some(list) = options.vertices.as_deref().or(file_vertex_list) {
            notes.extend(read_vertex_list(list, options, &mut spaces)?);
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

    #[inline]
    pub fn spaces(&self) -> EndSpaces<'_> {
        EndSpaces { sources: &self.spaces[0], targets: &self.spaces[self.spaces.len() - 1] }
    }

    /// From now on, `11.0` is the id `11`.
    pub fn read_ids_as_numbers(&mut self) {
        self.spaces.iter_mut().for_each(|space| space.ids_are_numbers = true);
    }

    /// A chunk of the vertices that a header declares by number, in a file that has turned out to
    /// hold `entries` entries. `targets` count only in a bipartite graph. A vertex list overrides
    /// both.
    pub fn declare_vertices<W: Weight>(
        &self,
        sources: Range<u32>,
        targets: Range<u32>,
        entries: usize,
    ) -> Result<Chunk<W>, InputError> {
        let spaces = self.spaces();
        if spaces.sources.listed.is_some() {
            return Ok(Chunk::default());
        }
        let targets = if self.spaces.len() > 1 { targets } else { 0..0 };
        let count = sources.len() as u64 + targets.len() as u64;
        let limit = FREE_VERTICES + VERTICES_PER_ENTRY * entries as u64;
        if count > limit {
            let fix = if self.options.lacks_flags { "" } else { "; list them with --vertices" };
            return Err(self.error(format!(
                "declares {count} vertices, but the limit with {entries} entries is {limit}{fix}"
            )));
        }
        let keys = |numbers: Range<u32>, space: &IdSpace| {
            let keys = numbers.map(|number| space.key_of_number(number));
            keys.collect::<Result<Vec<_>, _>>().map_err(|cause| self.error(cause))
        };
        Ok(Chunk {
            declared_sources: keys(sources, spaces.sources)?,
            declared_targets: keys(targets, spaces.targets)?,
            ..Chunk::default()
        })
    }

    pub fn finish<W: Weight>(mut self, mut chunks: Vec<Chunk<W>>) -> Result<Graph, InputError> {
        let ids = self.number_vertices(&mut chunks)?;
        let direction = self.decide_direction(&chunks);
        if direction == Directedness::Mixed {
            chunks.par_iter_mut().for_each(Chunk::add_reverse_edges);
        }
        let undirected = direction == Directedness::Undirected;
        let mut graph = self.options.merged_graph(ids, merge_small_chunks(chunks), undirected);
        graph.mixed_direction = direction == Directedness::Mixed;
        graph.notes.extend(self.notes);
        Ok(graph)
    }

    /// An error in the file as a whole.
    pub fn error(&self, cause: impl Display) -> InputError {
        InputError::in_file(&self.path, cause)
    }

    /// The options come first. If the file decides, a note says so.
    fn decide_direction<W: Weight>(&mut self, chunks: &[Chunk<W>]) -> Directedness {
        let options = self.options;
        if options.shape.undirected {
            return Directedness::Undirected;
        }
        if options.as_listed || options.rows == Rows::Ratings || options.counts_rows {
            return Directedness::Directed;
        }
        let marked: usize = chunks.iter().map(|chunk| chunk.undirected.len()).sum();
        let are_all_marked = marked > 0 && marked == count_edges(chunks);
        // Row by row, the direction must not depend on which marks the rows happen to have.
        if self.is_undirected || (are_all_marked && !options.row_by_row) {
            self.notes.push("read as undirected, as the file declares".to_owned());
            return Directedness::Undirected;
        }
        let note = format!("read {marked} undirected edge(s) as an edge each way");
        if options.row_by_row && self.marks_each_edge {
            self.notes.push(format!(
                "{note}; any row could be such an edge, so a proof's noise covers two arcs; \
                 if all go the same way, say --directed or --undirected"
            ));
            Directedness::Mixed
        } else if marked > 0 {
            self.notes.push(note);
            Directedness::Mixed
        } else {
            Directedness::Directed
        }
    }

    /// Replaces the keys in `chunks` by vertex numbers, and returns the vertices' ids.
    fn number_vertices<W: Weight>(&mut self, chunks: &mut [Chunk<W>]) -> Result<Ids, InputError> {
        let spaces = std::mem::take(&mut self.spaces);
        let is_bipartite = spaces.len() > 1;
        let mut ids = Ids::default();
        let mut numbered = Vec::new();
        for (index, mut space) in spaces.into_iter().enumerate() {
            let interner = &mut space.interner;
            let numbering = match space.listed {
                Some(listed) => Ok(listed),
                None if !is_bipartite => Numbering::new(chunks, Chunk::keys, interner),
                None if index == 0 => Numbering::new(chunks, Chunk::source_keys, interner),
                None => Numbering::new(chunks, Chunk::target_keys, interner),
            };
            let mut numbering = numbering.map_err(|cause| self.error(cause))?;
            let own_ids = std::mem::take(&mut numbering.ids);
            self.notes.extend(suspect_ids::notes(&own_ids));
            numbered.push(NumberedSpace { first_vertex: ids.len() as u32, numbering });
            if is_bipartite {
                own_ids.iter().for_each(|id| ids.push_prefixed(space.prefix, id));
            } else {
                ids = own_ids;
            }
        }
        if ids.is_empty() {
            return Err(InputError::no_rows(&self.path, "the file has a header but no rows"));
        }
        if ids.len() > MAX_VERTICES as usize {
            return Err(self.error(too_many_vertices()));
        }

        let sources = &numbered[0];
        let targets = &numbered[numbered.len() - 1];
        chunks.par_iter_mut().for_each(|chunk| {
            sources.renumber(chunk.edges.iter_mut().map(|edge| &mut edge.source));
            targets.renumber(chunk.edges.iter_mut().map(|edge| &mut edge.target));
        });
        Ok(ids)
    }
}

/// An id space whose vertices have their numbers in the graph, from `first_vertex` on.
struct NumberedSpace {
    first_vertex: u32,
    numbering: Numbering,
}

impl NumberedSpace {
    /// Replaces each key by its vertex's number.
    fn renumber<'a>(&self, ends: impl Iterator<Item = &'a mut u32>) {
        let Self { first_vertex, numbering } = self;
        if let Some(start) = numbering.start_of_range() {
            return ends.for_each(|end| *end = *end - start + first_vertex);
        }
        for end in ends {
            *end = first_vertex + numbering.number(Key(*end)).expect("every key was numbered");
        }
    }
}

/// Sorting visits every chunk once for each range of vertices, so many small ones would be slow.
fn merge_small_chunks<W: Weight>(chunks: Vec<Chunk<W>>) -> Vec<Vec<Edge<W>>> {
    let mut merged: Vec<Vec<Edge<W>>> = Vec::new();
    for Chunk { edges, .. } in chunks {
        match merged.last_mut() {
            Some(last) if last.len() + edges.len() <= EDGES_PER_CHUNK => last.extend(edges),
            _ => merged.push(edges),
        }
    }
    merged
}
