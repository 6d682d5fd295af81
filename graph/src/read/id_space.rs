//! The ids that a graph may use, and the vertex list that can fix them beforehand.

use std::path::Path;
use std::slice::ChunksExact;

use pregion_tables::{InputError, Row, quoted};

use super::columns::VERTEX;
use super::float_ids::{FloatId, as_number};
use super::id_table::IdBatch;
use super::keys::{Interner, Key};
use super::numbering::Numbering;
use super::options::ReadOptions;
use super::{placement, vertex_table};
use crate::side::Side;

/// A namespace of ids. A bipartite graph has two, so that user 5 is not item 5. Any other has one.
#[derive(Default)]
pub(super) struct IdSpace {
    /// What its ids start with in the finished graph.
    pub prefix: &'static str,
    pub interner: Interner,
    /// The ids of the vertex list, if there is one. No other id is then allowed.
    pub listed: Option<Numbering>,
    /// Whether `11.0` is the id `11`.
    pub ids_are_numbers: bool,
}

/// The id spaces of an edge's two ends, which are the same one unless the graph is bipartite.
#[derive(Clone, Copy)]
pub(super) struct EndSpaces<'a> {
    pub sources: &'a IdSpace,
    pub targets: &'a IdSpace,
}

impl IdSpace {
    pub fn of_side(side: Side) -> Self {
        Self { prefix: side.prefix(), ..Self::default() }
    }

    #[inline]
    pub fn key(&self, id: &[u8]) -> Result<Key, String> {
        let key = self.any_key(id)?;
        if self.allows(key) { Ok(key) } else { Err(self.not_listed(id)) }
    }

    /// The keys of a batch of ids that are written as the graph has them, and are no small numbers.
    pub fn keys(&self, batch: &IdBatch) -> Result<Vec<Key>, String> {
        let keys = self.interner.intern_all(batch)?;
        match batch.iter().zip(&keys).find(|&(_, &key)| !self.allows(key)) {
            Some((id, _)) => Err(self.not_listed(id)),
            None => Ok(keys),
        }
    }

    /// The id's key, whether it is listed or not.
    #[inline]
    fn any_key(&self, id: &[u8]) -> Result<Key, String> {
        if self.ids_are_numbers {
            self.interner.key(&as_number(id)?)
        } else {
            self.interner.key(id)
        }
    }

    #[inline]
    pub fn key_of_number(&self, number: u32) -> Result<Key, String> {
        let key = self.interner.key_of_number(number)?;
        if self.allows(key) { Ok(key) } else { Err(self.not_listed(number.to_string().as_bytes())) }
    }

    #[inline(always)]
    pub fn allows(&self, key: Key) -> bool {
        // Not `is_none_or`, which the compiler leaves as a call for each end of each edge.
        let Some(listed) = &self.listed else { return true };
        listed.number(key).is_some()
    }

    pub fn allows_id(&self, id: &str) -> bool {
        self.key(id.as_bytes()).is_ok()
    }

    pub fn lists_id_with_space(&self) -> bool {
        self.listed.as_ref().is_some_and(|listed| listed.ids.text.contains(' '))
    }

    #[cold]
    fn not_listed(&self, id: &[u8]) -> String {
        let is_listed_as_number = FloatId::parse(id).is_some_and(|id| self.allows_id(&id.plain));
        let fix =
            if is_listed_as_number { "; if it is a whole number, say --ids number" } else { "" };
        let id = quoted([self.prefix.as_bytes(), id].concat());
        format!("the vertex {id} is not in the vertex list{fix}")
    }
}

/// Fixes the ids of `spaces`, and returns notes for the user's summary.
pub(super) fn read_vertex_list(
    path: &Path,
    options: &ReadOptions,
    spaces: &mut [IdSpace],
) -> Result<Vec<String>, InputError> {
    let as_placement = options.placement.as_ref().filter(|file| file.is_at(path));
    let mut table = match as_placement {
        Some(file) => file.open()?,
        None => vertex_table::open(path, &vertex_table::shared_options(&options.table), &[VERTEX])?,
    };
    let add_row = |keys_by_space: &mut [Vec<Key>; 2], row: &Row| {
        if as_placement.is_some() && placement::fields::id(row).is_none() {
            return Ok(());
        }
        let (index, id) = strip_side(row.field(0)?, spaces)?;
        keys_by_space[index].push(spaces[index].any_key(id)?);
        Ok(())
    };
    // A bare number has no side, so the fast path is only for a graph with one space.
    let from_numbers = table.position(0).filter(|_| spaces.len() == 1).map(|position| {
        move |rows: ChunksExact<u32>| {
            Some([rows.map(|row| Key(row[position])).collect(), Vec::new()])
        }
    });
    let chunks = table.fold_blocks_or_numbers(add_row, from_numbers)?;

    let mut repeats: usize = chunks.iter().flatten().map(Vec::len).sum();
    for (index, space) in spaces.iter_mut().enumerate() {
        let listed =
            Numbering::new(&chunks, |keys| keys[index].iter().copied(), &mut space.interner)
                .map_err(|cause| InputError::in_file(path, cause))?;
        repeats -= listed.ids.len();
        space.listed = Some(listed);
    }
    // The placement has its own notes on how the table was read.
    let mut notes = if as_placement.is_some() { Vec::new() } else { table.notes() };
    if as_placement.is_none() && table.unused_columns() > 0 {
        notes.push(table.note_on_columns(1));
    }
    if repeats > 0 {
        notes.push(format!("merged {repeats} repeated row(s)"));
    }
    Ok(notes.into_iter().map(|note| format!("vertex list: {note}")).collect())
}

/// Which of `spaces` an id is in, and the id without that space's prefix.
#[inline]
fn strip_side<'a>(id: &'a [u8], spaces: &[IdSpace]) -> Result<(usize, &'a [u8]), String> {
    for (index, space) in spaces.iter().enumerate() {
        // Comparing with an empty prefix is very slow on some processors.
        if space.prefix.is_empty() {
            return Ok((index, id));
        }
        if let Some(rest) = id.strip_prefix(space.prefix.as_bytes()) {
            return Ok((index, rest));
        }
    }
    Err(format!("{} must start with `user:` or `item:`", quoted(id)))
}
