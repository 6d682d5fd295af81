//! Reads a fuzzer's input as changes to a list of byte strings: a store's arrays, or a reply's parts.

/// More would only undo each other, and copies of copies would fill the memory.
const MOST_EDITS: usize = 8;
const LONGEST_EDIT: u8 = 32;

/// An edit is a kind, which string, an offset of two bytes, a length, and up to so many new bytes.
pub(super) fn apply(mut input: &[u8], strings: &mut Vec<Vec<u8>>) {
    for _ in 0..MOST_EDITS {
        let Some((&[kind, which, low, high, length], rest)) = input.split_first_chunk() else {
            return;
        };
        let Some(which) = usize::from(which).checked_rem(strings.len()) else { return };
        let (new, rest) = rest.split_at(rest.len().min(usize::from(length % LONGEST_EDIT) + 1));
        input = rest;

        let offset = usize::from(u16::from_le_bytes([low, high]));
        let other = offset % strings.len();
        let string = &mut strings[which];
        let at = offset % (string.len() + 1);
        let end = string.len().min(at + new.len());
        match kind % 8 {
            // This flips the bits under a page's mask too.
            0 => crate::secret::mask(&mut string[at..], new),
            1 => drop(string.splice(at..end, new.iter().copied())),
            2 => drop(string.splice(at..at, new.iter().copied())),
            3 => string.truncate(at),
            4 => string.extend_from_within(at..),
            5 => drop(strings.remove(which)),
            6 => strings.insert(other, strings[which].clone()),
            _ => strings.swap(which, other),
        }
    }
}
