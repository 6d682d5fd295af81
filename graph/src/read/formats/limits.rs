//! Limits on nested formats, which keep a small file from costing much time or memory.

use pregion_tables::{MAX_LINE_BYTES, quoted};

/// How deep XML elements, JSON values and GML lists may be nested.
pub(super) const MAX_DEPTH: usize = 64;
/// The longest tag, text, string or word. It is held in memory whole, as a table's line is.
pub(super) const MAX_TOKEN_BYTES: usize = MAX_LINE_BYTES;
/// The longest name that XML may declare for an attribute. A short key stands for the name at every
/// edge, so a long one would multiply the work.
const MAX_NAME_BYTES: usize = 1024;

pub(super) fn checked_name(name: &str) -> Result<&str, String> {
    if name.len() > MAX_NAME_BYTES {
        let name = quoted(name);
        return Err(format!("the name {name} is longer than the limit of {MAX_NAME_BYTES} bytes"));
    }
    Ok(name)
}

pub(super) fn too_deep() -> String {
    format!("nested deeper than the limit of {MAX_DEPTH} levels")
}

pub(super) fn too_long() -> String {
    format!("a piece of text is longer than the limit of {} MiB", MAX_TOKEN_BYTES >> 20)
}
