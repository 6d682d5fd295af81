//! Keys: 32-bit stand-ins for ids while a file is read, before the ids can be sorted.

use std::sync::atomic::{AtomicU32, Ordering};

use super::id_table::{IdBatch, IdTable};
use crate::ids::{MAX_VERTICES, checked_id, too_many_vertices};

/// Keys from here up are interned ids.
const FIRST_INTERNED: u32 = 1 << 31;

/// An id that is a whole number of up to nine digits is its own key. Any other is interned.
#[derive(Debug, Clone, Copy)]
pub(super) struct Key(pub u32);

pub(super) enum KeyKind {
    Number(u32),
    /// The id's index in its [`Interner`].
    Interned(usize),
}

impl Key {
    /// The key of an id that needs no interning.
    #[inline]
    pub fn of_small_number(id: &[u8]) -> Option<Self> {
        parse_small_number(id).map(Self)
    }

    #[inline]
    fn of_index(index: u32) -> Self {
        Self(FIRST_INTERNED + index)
    }

    #[inline]
    pub fn kind(self) -> KeyKind {
        if self.0 < FIRST_INTERNED {
            KeyKind::Number(self.0)
        } else {
            KeyKind::Interned((self.0 - FIRST_INTERNED) as usize)
        }
    }

    #[inline]
    pub fn as_number(self) -> Option<u32> {
        (self.0 < FIRST_INTERNED).then_some(self.0)
    }
}

/// Gives each distinct id an index, from any thread.
#[derive(Default)]
pub(super) struct Interner {
    indices: IdTable,
    next_index: AtomicU32,
}

impl Interner {
    #[inline]
    pub fn key(&self, id: &[u8]) -> Result<Key, String> {
        if let Some(key) = Key::of_small_number(id) {
            return Ok(key);
        }
        self.indices.find_or_add(id, |id| self.next_index(id)).map(Key::of_index)
    }

    /// The keys of `ids`, none of which is a small number.
    pub fn intern_all(&self, ids: &IdBatch) -> Result<Vec<Key>, String> {
        let indices = self.indices.find_or_add_all(ids, |id| self.next_index(id))?;
        Ok(indices.into_iter().map(Key::of_index).collect())
    }

    /// The key of the id that is `number` in decimal.
    #[inline]
    pub fn key_of_number(&self, number: u32) -> Result<Key, String> {
        match number {
            ..1_000_000_000 => Ok(Key(number)),
            _ => self.key(itoa::Buffer::new().format(number).as_bytes()),
        }
    }

    /// Every interned id with its index, in no order.
    pub fn entries(&mut self) -> impl Iterator<Item = (&[u8], u32)> {
        self.indices.entries()
    }

    fn next_index(&self, id: &[u8]) -> Result<u32, String> {
        checked_id(id)?;
        match self.next_index.fetch_add(1, Ordering::Relaxed) {
            index @ ..MAX_VERTICES => Ok(index),
            _ => Err(too_many_vertices()),
        }
    }
}

/// Up to nine digits with no leading zero, so that the number gives back the same text.
#[inline]
fn parse_small_number(id: &[u8]) -> Option<u32> {
    if id.len() > 9 || matches!(id, [] | [b'0', _, ..]) {
        return None;
    }
    let mut number = 0;
    for byte in id {
        let digit = byte.wrapping_sub(b'0');
        if digit >= 10 {
            return None;
        }
        number = number * 10 + u32::from(digit);
    }
    Some(number)
}
