//! Small parsers that several formats share.

use pregion_tables::{Document, quoted};

use crate::ids::{MAX_VERTICES, too_many_vertices};

/// No header has more words than this.
const MAX_WORDS: usize = 16;

/// The words of a comment or a header line, in lower case. Delimiters and quotes count as spaces,
/// since a spreadsheet may have added them.
pub(super) fn words(line: &str) -> Vec<String> {
    let words = line.split(|c: char| c.is_whitespace() || "#%,;\"".contains(c));
    words.filter(|word| !word.is_empty()).take(MAX_WORDS).map(str::to_lowercase).collect()
}

/// The file's name in lower case, without the extension that compression adds.
pub(super) fn uncompressed_name(document: &Document) -> String {
    let name = document.path().file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.trim_end_matches(".gz").trim_end_matches(".zst").to_owned()
}

pub(super) fn parse_vertex_count(word: &str) -> Result<u32, String> {
    match word.parse::<u128>() {
        Ok(count) if count <= MAX_VERTICES.into() => Ok(count as u32),
        Ok(_) => Err(too_many_vertices()),
        Err(_) => Err(format!("{} is not a number of vertices", quoted(word))),
    }
}

/// Parses a vertex of a format that numbers them from 1 to `count`.
#[inline]
pub(super) fn parse_vertex(field: &[u8], count: u32) -> Result<u32, String> {
    let append_digit = |number: u32, byte: &u8| {
        number.checked_mul(10)?.checked_add(char::from(*byte).to_digit(10)?)
    };
    match field.iter().try_fold(0, append_digit) {
        Some(number) if (1..=count).contains(&number) => Ok(number),
        _ => Err(format!("{} is not a whole number from 1 to {count}", quoted(field))),
    }
}
