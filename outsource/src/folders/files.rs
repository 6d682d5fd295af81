//! Finds a folder's files, and keeps the secret ones from other users of the host.

use std::fs::{DirBuilder, File};
use std::io;
use std::path::{Path, PathBuf};

use pregion_tables::InputError;

/// The path of the store `file` in the folder of `party`, which is "owner" or "server".
pub(super) fn find_store(folder: &Path, file: &str, party: &str) -> Result<PathBuf, InputError> {
    let path = folder.join(file);
    if path.is_file() {
        return Ok(path);
    }
    let cause =
        format!("not the {party}'s folder, which `pregion outsource build` writes as DIR/{party}");
    Err(InputError::in_file(folder, cause))
}

pub(super) fn create_private_folder(path: &Path) -> io::Result<()> {
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.create(path)
}

pub(super) fn create_private_file(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.write(true).create_new(true).open(path)
}

pub(super) fn warn_if_others_can_read(key: &Path) {
    if others_can_read(key) {
        tracing::warn!("{}: others can read this key; run `chmod 600` on it", key.display());
    }
}

#[cfg(unix)]
pub(super) fn others_can_read(path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;

    path.metadata().is_ok_and(|metadata| metadata.mode() & 0o044 != 0)
}

#[cfg(not(unix))]
pub(super) fn others_can_read(_: &Path) -> bool {
    false
}
