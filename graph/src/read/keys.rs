//! Stand-ins for ids while a file is read, before the ids can be sorted.

use std::sync::atomic::{AtomicU32, Ordering};

use dashmap::DashMap;
use pregion_tables::quoted;
use smallvec::SmallVec;

use crate::{Ids, MAX_ID_BYTES, MAX_VERTICES};

const INTERNED: u32 = 1 << 31;

/// A whole number of up to nine digits stands for itself. Any other id gets a ticket.
#[derive(Debug, Clone, Copy)]
pub(super) struct Key(pub u32);

impl Key {
    /// `Ok` with the number, or `Err` with the ticket.
    #[inline]
    pub fn as_number(self) -> Result<u32, usize> {
        if self.0 < INTERNED { Ok(self.0) } else { Err((self.0 - INTERNED) as usize) }
    }
}

#[derive(Default)]
pub(super) struct Interner {
    /// A short id sits in the table itself, which spares a cache miss on every look-up.
    pub tickets: DashMap<SmallVec<[u8; 20]>, u32>,
    next_ticket: AtomicU32,
}

impl Interner {
    #[inline]
    pub fn key(&self, id: &[u8]) -> Result<Key, String> {
        match small_number(id) {
            Some(number) => Ok(Key(number)),
            None => self.ticket(id).map(|ticket| Key(INTERNED + ticket)),
        }
    }

    /// The key of the id that spells `number`.
    #[inline]
    pub fn key_of_number(&self, number: u32) -> Result<Key, String> {
        match number {
            ..1_000_000_000 => Ok(Key(number)),
            _ => self.key(itoa::Buffer::new().format(number).as_bytes()),
        }
    }

    fn ticket(&self, id: &[u8]) -> Result<u32, String> {
        if let Some(ticket) = self.tickets.get(id) {
            return Ok(*ticket);
        }
        checked_id(id)?;
        let issue = || match self.next_ticket.fetch_add(1, Ordering::Relaxed) {
            ticket @ ..MAX_VERTICES => Ok(ticket),
            _ => Err(too_many_vertices()),
        };
        self.tickets.entry(id.into()).or_try_insert_with(issue).map(|ticket| *ticket)
    }
}

pub(super) fn too_many_vertices() -> String {
    format!("more than the limit of {MAX_VERTICES} vertices")
}

pub(crate) fn checked_id(id: &[u8]) -> Result<&str, String> {
    checked_name("id", id)
}

/// `kind` is what a message calls it.
pub fn checked_name<'a>(kind: &str, id: &'a [u8]) -> Result<&'a str, String> {
    let cause = match std::str::from_utf8(id) {
        _ if id.len() > MAX_ID_BYTES => {
            &format!("is longer than the limit of {MAX_ID_BYTES} bytes")
        }
        Ok("") => "is empty",
        Err(_) => "is not UTF-8; name the encoding, such as --encoding windows-1252",
        // Two different ids could both have become this.
        Ok(text) if text.contains(char::REPLACEMENT_CHARACTER) => {
            "holds bytes that its encoding does not have"
        }
        Ok(text) if text.contains(char::is_control) => "holds a control character",
        Ok(text) if text.trim() != text || text.contains('\u{feff}') => {
            "has an invisible character or a space at an end"
        }
        Ok(text) => return Ok(text),
    };
    Err(format!("the {kind} {} {cause}", quoted(id)))
}

/// Two ids can look the same and differ in their bytes, so that one vertex becomes two.
pub(super) fn note_on_look_alikes(ids: &Ids) -> Option<String> {
    (!ids.text.is_ascii()).then_some(())?;
    let is_unseen = |c| matches!(c, '\u{a0}' | '\u{202f}' | '\u{200b}' | '\u{300}'..='\u{36f}');
    let mut suspects = ids.iter().filter(|id| !id.is_ascii() && id.contains(is_unseen));
    let (example, count) = (quoted(suspects.next()?), suspects.count() + 1);
    Some(format!(
        "{count} id(s), such as {example}, hold an unusual space or a separate accent, \
         and differ from ids that look the same"
    ))
}

#[inline]
fn small_number(id: &[u8]) -> Option<u32> {
    if id.len() > 9 || matches!(id, [] | [b'0', _, ..]) {
        return None;
    }
    id.iter().try_fold(0, |number, byte| {
        let digit = byte.wrapping_sub(b'0');
        (digit < 10).then(|| number * 10 + u32::from(digit))
    })
}
