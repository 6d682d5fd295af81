//! Writes a binary table's text as a CSV field.

/// Longer values are truncated, which keeps a row small. What is left is still too long to be an
/// id, so it is refused all the same.
const MAX_VALUE_BYTES: usize = 8192;
/// Stands for what a field cannot hold. As a control character, it is refused in an id or a number.
pub(crate) const SUBSTITUTE: u8 = 0x1a;

pub(crate) fn push_text(out: &mut Vec<u8>, text: &[u8]) {
    let text = &text[..text.len().min(MAX_VALUE_BYTES)];
    // Unquoted, these would be read as padding, a delimiter, a quote or a comment.
    let needs_quotes = text.iter().any(|byte| *byte <= b' ' || b",\"#%".contains(byte));
    if needs_quotes {
        push_quoted(out, text);
    } else {
        out.extend_from_slice(text);
    }
}

pub(crate) fn push_quoted(out: &mut Vec<u8>, text: &[u8]) {
    out.push(b'"');
    for &byte in text {
        match byte {
            b'"' => out.extend(b"\"\""),
            0 | b'\r' | b'\n' => out.push(SUBSTITUTE),
            _ => out.push(byte),
        }
    }
    out.push(b'"');
}
