//! What the targets share.

#[path = "../../algorithms/tests/damage/jobs.rs"]
pub mod jobs;

use tempfile::NamedTempFile;

/// A file that lasts as long as the value.
pub fn file(contents: &[u8]) -> NamedTempFile {
    let file = NamedTempFile::new().expect("a temporary file");
    std::fs::write(&file, contents).expect("room for the input");
    file
}

/// Overwrites `bytes` from a place that `edit` chooses with the rest of `edit`, and may cut them there.
pub fn overwrite(bytes: &mut Vec<u8>, edit: &[u8]) {
    let Some((&[low, high, cuts], new)) = edit.split_first_chunk() else { return };
    let at = usize::from(u16::from_le_bytes([low, high])) % bytes.len().max(1);
    let end = if cuts % 4 == 0 { bytes.len() } else { bytes.len().min(at + new.len()) };
    bytes.splice(at..end, new.iter().copied());
}
