//! Paths that go on inside a file, such as `data.zip/edges.csv` and `book.xlsx/Payments`.

use std::path::{Path, PathBuf};

use crate::archive::{self, Location};
use crate::unpack::{Unpacked, Unpacker};

/// The file or folder on disk that an input's path leads to or into.
pub fn path_on_disk(path: &Path) -> &Path {
    split_at_file(path).0
}

/// Whether two paths lead to one input, through whatever symbolic links.
pub fn is_same_input(one: &Path, other: &Path) -> bool {
    let resolved = |path| {
        let (file, inside) = split_at_file(path);
        Some((file.canonicalize().ok()?, inside))
    };
    resolved(one).is_some_and(|one| Some(one) == resolved(other))
}

/// The file on disk, and the path inside it, which is empty for most inputs.
pub(crate) fn split_at_file(path: &Path) -> (&Path, &Path) {
    let file = path.ancestors().find(|ancestor| ancestor.exists()).filter(|found| !found.is_dir());
    let inside = |file| Some((file, path.strip_prefix(file).ok()?));
    file.and_then(inside).unwrap_or((path, Path::new("")))
}

/// Those of `names` that are files beside `path`, in its folder or its archive.
pub fn files_beside(path: &Path, names: &[PathBuf]) -> Vec<PathBuf> {
    let (file, inside) = split_at_file(path);
    let siblings = names.iter().map(|name| path.with_file_name(name));
    if inside.as_os_str().is_empty() {
        return siblings.filter(|sibling| sibling.is_file()).collect();
    }
    let members = members_around(file, inside).unwrap_or_default();
    siblings.filter(|sibling| members.contains(sibling)).collect()
}

/// The full paths of all members of the innermost archive on the way to `inside`.
fn members_around(file: &Path, inside: &Path) -> Option<Vec<PathBuf>> {
    let unpacker = Unpacker::new(None);
    let mut path = file.to_owned();
    let mut wanted = inside.to_owned();
    let mut opened = unpacker.open(Location::Disk(path.clone()), 0, &wanted).ok()?;
    loop {
        let Unpacked::Archive { members, layers } = opened else { return None };
        let paths = members.iter().map(|member| path.join(&member.name)).collect();
        let mut choice = archive::choose(&path, members, &wanted).ok()?;
        if choice.rest.as_os_str().is_empty() {
            return Some(paths);
        }
        let (inner, _) = choice.parts.pop()?;
        path.push(inner.name);
        wanted = choice.rest;
        opened = unpacker.open(inner.location, layers, &wanted).ok()?;
    }
}
