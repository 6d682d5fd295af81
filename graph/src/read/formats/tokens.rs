//! Small parsers that several formats share.

use std::path::Path;

use pregion_tables::{TextStream, quoted};

use crate::ids::{MAX_VERTICES, too_many_vertices};
use crate::read::options::{ReadOptions, Rows};

/// No header has more words than this.
const MAX_WORDS: usize = 16;

/// The words of a comment or a header line, in lower case. Delimiters and quotes count as spaces,
/// since a spreadsheet may have added them.
pub(super) fn words(line: &str) -> Vec<String> {
    let words = line.split(|c: char| c.is_whitespace() || "#%,;\"".contains(c));
    words.filter(|word| !word.is_empty()).take(MAX_WORDS).map(str::to_lowercase).collect()
}

/// The file's name in lower case, without the extension that compression adds.
pub(super) fn uncompressed_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let packed = [".gz", ".zst", ".bz2", ".xz"];
    packed.iter().find_map(|last| name.strip_suffix(last)).unwrap_or(&name).to_owned()
}

/// Whether the file, which may be inside an archive, has one of these `extensions`.
pub(super) fn has_extension(stream: &TextStream, extensions: &[&str]) -> bool {
    let name = uncompressed_name(stream.first_file());
    name.rsplit_once('.').is_some_and(|(_, extension)| extensions.contains(&extension))
}

/// The end of a message that names a flag, or nothing for a file that has no flags.
pub(super) fn flag_advice(options: &ReadOptions, advice: &str) -> String {
    if options.lacks_flags { String::new() } else { format!("; {advice}") }
}

pub(super) fn parse_flag(value: &str) -> Option<bool> {
    match value.trim() {
        "1" | "true" | "True" | "TRUE" => Some(true),
        "0" | "false" | "False" | "FALSE" => Some(false),
        _ => None,
    }
}

pub(super) fn parse_number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

/// A weight, or a rating if `rows` are ratings.
pub(super) fn parse_weight(text: &str, rows: Rows) -> Result<f64, String> {
    let not_a_number = || format!("{} is not a finite number", quoted(text));
    rows.checked_value(parse_number(text).ok_or_else(not_a_number)?)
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
