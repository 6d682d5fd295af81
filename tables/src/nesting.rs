//! Limits on nested formats, which keep a small file from costing much time or memory.

/// How deep XML elements, JSON values and GML lists may be nested.
pub const MAX_DEPTH: usize = 64;
/// The longest tag, text, string or word. It is held in memory whole, as a table's line is.
pub const MAX_TOKEN_BYTES: usize = 16 << 20;

/// The message for passing [`MAX_DEPTH`].
pub fn too_deep() -> String {
    format!("nested deeper than the limit of {MAX_DEPTH} levels")
}

/// The message for passing [`MAX_TOKEN_BYTES`].
pub fn too_long() -> String {
    format!("a piece of text is longer than the limit of {} MiB", MAX_TOKEN_BYTES >> 20)
}
