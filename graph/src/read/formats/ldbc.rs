//! LDBC Graphalytics: edges in `NAME.e`, vertices in `NAME.v`, and direction in `NAME.properties`.

use std::path::{Path, PathBuf};

use pregion_tables::{Document, InputError, read_text};

use super::{Declared, ReadOptions, plain_name};

pub(super) fn declare(
    document: &Document,
    options: &ReadOptions,
    declared: &mut Declared,
) -> Result<(), InputError> {
    let (name, path) = (plain_name(document), document.path());
    if name.ends_with(".v") && beside(path, "e").is_some() {
        return Err(InputError::in_file(path, "lists only vertices; name the .e file beside it"));
    }
    if !name.ends_with(".e") || options.wants_sides() {
        return Ok(());
    }
    declared.vertex_list = beside(path, "v");
    if let Some(properties) = beside(path, "properties") {
        let says_undirected = |(key, value): (&str, &str)| {
            key.starts_with("graph.")
                && key.trim().ends_with(".directed")
                && value.trim() == "false"
        };
        let text = read_text(&properties)?;
        declared.is_undirected |=
            text.lines().filter_map(|line| line.trim().split_once('=')).any(says_undirected);
    }
    Ok(())
}

/// The file of the same name with another `ending`, plain or compressed.
fn beside(path: &Path, ending: &str) -> Option<PathBuf> {
    let is_packed = path.extension().is_some_and(|last| last == "gz" || last == "zst");
    let plain = if is_packed { path.with_extension("") } else { path.to_owned() };
    let candidates = ["", ".gz", ".zst"].map(|last| plain.with_extension([ending, last].concat()));
    candidates.into_iter().find(|candidate| candidate.is_file())
}
