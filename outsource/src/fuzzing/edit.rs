//! Reads a fuzzer's input as edits to a list of byte strings, such as a store's sections or the
//! parts of a reply.

use crate::secret::xor_into;

/// More edits would only undo each other, and copies of copies would fill the memory.
const MAX_EDITS: usize = 8;
const MAX_EDIT_BYTES: u8 = 32;

/// Each edit is encoded as its kind, the string to change, an offset of two bytes, a length, and
/// then that many new bytes.
pub(super) fn apply_edits(mut input: &[u8], strings: &mut Vec<Vec<u8>>) {
    for _ in 0..MAX_EDITS {
        let Some((header, rest)) = input.split_first_chunk() else { return };
        if strings.is_empty() {
            return;
        }
        let [kind, target, offset_low, offset_high, length] = *header;
        let length = usize::from(length % MAX_EDIT_BYTES) + 1;
        let (new_bytes, rest) = rest.split_at(length.min(rest.len()));
        input = rest;

        let offset = usize::from(u16::from_le_bytes([offset_low, offset_high]));
        let target = usize::from(target) % strings.len();
        let other_target = offset % strings.len();
        let string = &mut strings[target];
        let start = offset % (string.len() + 1);
        let end = string.len().min(start + new_bytes.len());
        match kind % 8 {
            // Flipping bits of an encrypted page flips the same bits of its plaintext.
            0 => xor_into(&mut string[start..], new_bytes),
            1 => drop(string.splice(start..end, new_bytes.iter().copied())),
            2 => drop(string.splice(start..start, new_bytes.iter().copied())),
            3 => string.truncate(start),
            4 => string.extend_from_within(start..),
            5 => drop(strings.remove(target)),
            6 => strings.insert(other_target, strings[target].clone()),
            _ => strings.swap(target, other_target),
        }
    }
}
