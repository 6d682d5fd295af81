//! KONECT's header: `% sym|asym|bip WEIGHTS`, and then perhaps `% EDGES SOURCES TARGETS`.

use pregion_tables::{Document, InputError};

use super::metadata::Metadata;
use super::tokens::words;
use crate::read::options::ReadOptions;

pub(super) fn read_metadata(
    document: &Document,
    options: &ReadOptions,
    metadata: &mut Metadata,
) -> Result<(), InputError> {
    let comments = document.comments().iter().filter(|comment| comment.starts_with('%'));
    let mut lines = comments.map(|comment| words(comment)).skip_while(|words| !is_header(words));
    let Some(header) = lines.next() else { return Ok(()) };
    let refuse = |cause| Err(InputError::in_file(document.path(), cause));
    if header.get(1).is_some_and(|weights| weights == "dynamic") {
        return refuse("a dynamic KONECT network also removes edges; save one moment of it");
    }
    if header[0] == "sym" && options.wants_sides() {
        return refuse("`% sym` declares one set of vertices, not users and items");
    }
    metadata.is_undirected = header[0] != "asym";
    metadata.has_sides = header[0] == "bip";
    metadata.edge_count = lines.next().and_then(|counts| counts.first()?.parse().ok());
    Ok(())
}

fn is_header(words: &[String]) -> bool {
    matches!(words.len(), 1 | 2) && matches!(words[0].as_str(), "sym" | "asym" | "bip")
}
