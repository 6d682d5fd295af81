//! LDBC Graphalytics: edges in `NAME.e`, vertices in `NAME.v`, and direction in `NAME.properties`.

use std::path::{Path, PathBuf};

use pregion_tables::{Document, InputError, files_beside, read_text};

use super::metadata::Metadata;
use super::tokens::uncompressed_name;
use crate::read::options::ReadOptions;

pub(super) fn read_metadata(
    document: &Document,
    options: &ReadOptions,
    metadata: &mut Metadata,
) -> Result<(), InputError> {
    let name = uncompressed_name(document.path());
    let path = document.path();
    if name.ends_with(".v") && sibling_file(path, "e").is_some() {
        return Err(InputError::in_file(path, "lists only vertices; name the .e file beside it"));
    }
    if !name.ends_with(".e") || options.wants_sides() {
        return Ok(());
    }
    metadata.vertex_list = sibling_file(path, "v");
    if let Some(properties) = sibling_file(path, "properties") {
        metadata.is_undirected |= read_text(&properties)?.lines().any(says_undirected);
    }
    Ok(())
}

/// Whether a property is `graph.NAME.directed = false`.
fn says_undirected(line: &str) -> bool {
    let Some((key, value)) = line.trim().split_once('=') else { return false };
    key.starts_with("graph.") && key.trim().ends_with(".directed") && value.trim() == "false"
}

/// The file of the same name with another `extension`, plain or compressed.
fn sibling_file(path: &Path, extension: &str) -> Option<PathBuf> {
    const SUFFIXES: [&str; 5] = ["", ".gz", ".zst", ".bz2", ".xz"];
    let last = path.extension()?.to_string_lossy();
    let is_compressed = SUFFIXES.contains(&format!(".{last}").as_str());
    let plain = Path::new(if is_compressed { path.file_stem()? } else { path.file_name()? });
    let names = SUFFIXES.map(|suffix| plain.with_extension([extension, suffix].concat()));
    files_beside(path, &names).into_iter().next()
}
