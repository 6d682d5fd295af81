//! The ids that a graph may use, and the vertex list that can fix them beforehand.

use std::path::Path;
use std::slice::ChunksExact;

use pregion_tables::{Encoding, InputError, Row, Schema, Table, TableOptions, quoted};

use super::columns::VERTEX;
use super::keys::{Interner, Key};
use super::numbering::Numbering;

/// One set of ids. A graph with sides has two, and any other graph one.
#[derive(Default)]
pub(super) struct Space {
    pub prefix: &'static str,
    pub interner: Interner,
    /// Known beforehand only if there is a vertex list.
    pub numbering: Option<Numbering>,
}

impl Space {
    #[inline]
    pub fn key(&self, id: &[u8]) -> Result<Key, String> {
        let key = self.interner.key(id)?;
        if self.admits(key) { Ok(key) } else { Err(self.not_listed(id)) }
    }

    #[inline]
    pub fn key_of_number(&self, number: u32) -> Result<Key, String> {
        let key = self.interner.key_of_number(number)?;
        if self.admits(key) { Ok(key) } else { Err(self.not_listed(number.to_string().as_bytes())) }
    }

    #[inline(always)]
    pub fn admits(&self, key: Key) -> bool {
        // Not `is_none_or`, which the compiler leaves as a call for each end of each edge.
        let Some(listed) = &self.numbering else { return true };
        listed.number(key).is_some()
    }

    pub fn lists(&self, id: &str) -> bool {
        self.key(id.as_bytes()).is_ok()
    }

    pub fn lists_id_with_space(&self) -> bool {
        self.numbering.as_ref().is_some_and(|listed| listed.ids.text.contains(' '))
    }

    #[cold]
    fn not_listed(&self, id: &[u8]) -> String {
        let id = quoted([self.prefix.as_bytes(), id].concat());
        format!("the vertex {id} is not in the vertex list")
    }
}

/// Fixes the ids of `spaces`, and returns notes for the summary.
pub(super) fn read_vertex_list(
    path: &Path,
    encoding: Option<Encoding>,
    spaces: &mut [Space],
) -> Result<Vec<String>, InputError> {
    let mut options = TableOptions::default();
    options.encoding = encoding;
    let schema = Schema { columns: &[VERTEX], ragged: false, has_flags: false };
    let mut table = Table::open(path, schema, &options)?;
    let add_row = |keys: &mut [Vec<Key>; 2], row: &Row| {
        let id = row.field(0)?;
        let within = |(at, space): (usize, &Space)| match space.prefix {
            // Comparing with an empty prefix is very slow on some processors.
            "" => Some((at, id)),
            prefix => Some((at, id.strip_prefix(prefix.as_bytes())?)),
        };
        let unsided = || format!("{} must start with `user:` or `item:`", quoted(id));
        let (at, id) = spaces.iter().enumerate().find_map(within).ok_or_else(unsided)?;
        spaces[at].interner.key(id).map(|key| keys[at].push(key))
    };
    let of_numbers = |at: usize| {
        move |rows: ChunksExact<u32>| Some([rows.map(|row| Key(row[at])).collect(), Vec::new()])
    };
    let position = table.position(0).filter(|_| spaces.len() == 1);
    let parts = table.fold_blocks_or_numbers(add_row, position.map(of_numbers))?;
    let mut repeats: usize = parts.iter().flatten().map(Vec::len).sum();
    for (at, space) in spaces.iter_mut().enumerate() {
        let numbering = Numbering::new(&parts, |keys| keys[at].iter().copied(), &space.interner)
            .map_err(|cause| InputError::in_file(path, cause))?;
        repeats -= numbering.ids.len();
        space.numbering = Some(numbering);
    }
    let repeats = (repeats > 0).then(|| format!("merged {repeats} repeated row(s)"));
    let notes = table.notes().into_iter().chain(repeats);
    Ok(notes.map(|note| format!("vertex list: {note}")).collect())
}
