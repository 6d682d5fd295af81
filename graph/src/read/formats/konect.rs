//! KONECT's header: `% sym|asym|bip WEIGHTS`, and then perhaps `% EDGES SOURCES TARGETS`.

use pregion_tables::{Document, InputError};

use super::{Declared, ReadOptions, words};

pub(super) fn declare(
    document: &Document,
    options: &ReadOptions,
    declared: &mut Declared,
) -> Result<(), InputError> {
    let comments = document.comments().iter().filter(|comment| comment.starts_with('%'));
    let is_header = |words: &Vec<String>| matches!(&words[..], [kind] | [kind, _] if ["sym", "asym", "bip"].contains(&kind.as_str()));
    let mut lines = comments.map(|comment| words(comment)).skip_while(|words| !is_header(words));
    let Some(header) = lines.next() else { return Ok(()) };
    let refuse = |cause| Err(InputError::in_file(document.path(), cause));
    if header.get(1).is_some_and(|weights| weights == "dynamic") {
        return refuse("a dynamic KONECT network also removes edges; save one moment of it");
    }
    if header[0] == "sym" && options.wants_sides() {
        return refuse("`% sym` declares one set of vertices, not users and items");
    }
    declared.is_undirected = header[0] != "asym";
    declared.has_sides = header[0] == "bip";
    declared.edges = lines.next().and_then(|counts| counts.first()?.parse().ok());
    Ok(())
}
