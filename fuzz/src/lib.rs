//! What the targets share.

use tempfile::NamedTempFile;

/// A file that lasts as long as the value.
pub fn file(contents: &[u8]) -> NamedTempFile {
    let file = NamedTempFile::new().expect("a temporary file");
    std::fs::write(&file, contents).expect("room for the input");
    file
}
