//! Finds the part files of a folder, as Spark, Hadoop and Dask write them.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::error::{InputError, quoted_path};
use crate::partition::is_partition;
use crate::source::unreadable;

/// How deep partition folders such as `year=2020/month=1` may nest. This also ends a loop of
/// symbolic links.
const MAX_DEPTH: usize = 8;

/// What a file or folder among a table's parts is, by its name.
#[derive(PartialEq, Eq)]
pub(crate) enum Role {
    Data,
    /// Markers, checksums, and what file managers leave.
    Metadata,
    /// It shows that the parts are not the whole table, or not only that.
    Refused(&'static str),
}

impl Role {
    pub fn of(name: &OsStr, is_folder: bool) -> Self {
        match &*name.to_string_lossy() {
            "_temporary" => Self::Refused("the job that writes this folder has not finished"),
            "_delta_log" => {
                Self::Refused("a Delta table keeps outdated parts; export it as plain Parquet")
            }
            // A column's name may start with an underscore, as Spark's own `_c0` does.
            text if is_folder && is_partition(name) && !text.starts_with('.') => Self::Data,
            "Thumbs.db" | "desktop.ini" => Self::Metadata,
            text if text.starts_with(['_', '.']) => Self::Metadata,
            text if text.ends_with(".crc") || text.ends_with("_$folder$") => Self::Metadata,
            _ => Self::Data,
        }
    }
}

/// The parts of a folder, in order.
pub(crate) fn parts(folder: &Path) -> Result<Vec<PathBuf>, InputError> {
    let mut parts = Vec::new();
    collect_parts(folder, MAX_DEPTH, &mut parts)?;
    let Some(first) = parts.first() else {
        return Err(InputError::in_file(folder, "the folder has no part files"));
    };
    if let Some(other) = odd_name(&parts) {
        let [first, other] =
            [first, other].map(|part| quoted_path(part.strip_prefix(folder).unwrap_or(part)));
        let cause = format!("{first} and {other} are not named as parts of one table");
        return Err(InputError::in_file(folder, format!("{cause}; name the file to read")));
    }
    Ok(parts)
}

fn collect_parts(
    folder: &Path,
    depth_left: usize,
    parts: &mut Vec<PathBuf>,
) -> Result<(), InputError> {
    for entry in sorted_entries(folder).map_err(|error| unreadable(folder, &error))? {
        let name = entry.file_name().unwrap_or_default();
        let is_folder = entry.is_dir();
        match Role::of(name, is_folder) {
            Role::Refused(cause) => return Err(InputError::in_file(&entry, cause)),
            Role::Metadata => {}
            Role::Data if !is_folder => parts.push(entry),
            Role::Data if is_partition(name) && depth_left > 0 => {
                collect_parts(&entry, depth_left - 1, parts)?;
            }
            Role::Data => {
                let cause = "a folder among the part files; name the file or folder to read";
                return Err(InputError::in_file(&entry, cause));
            }
        }
    }
    Ok(())
}

fn sorted_entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut entries = Vec::new();
    for entry in fs::read_dir(folder)? {
        entries.push(entry?.path());
    }
    entries.sort_by_cached_key(|entry| reading_order(entry));
    Ok(entries)
}

/// A key to sort by. Shorter names come first, so that part 9 precedes part 10.
pub(crate) fn reading_order(path: &Path) -> Vec<(usize, OsString)> {
    path.iter().map(|name| (name.len(), name.to_owned())).collect()
}

/// The first file that is not named like the first.
pub(crate) fn odd_name<P: AsRef<Path>>(files: &[P]) -> Option<&P> {
    let expected = name_pattern(files.first()?.as_ref());
    files.iter().find(|file| name_pattern(file.as_ref()) != expected)
}

/// A file's name without its counters and random ids. All parts of one table have the same.
pub(crate) fn name_pattern(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    if name.starts_with("part") {
        return "part".to_owned();
    }
    let is_id = |word: &&str| word.len() >= 4 && word.chars().all(|c| c.is_ascii_hexdigit());
    let words = name.split(['-', '_', '.']).filter(|word| !is_id(word));
    words.flat_map(str::chars).filter(|c| !c.is_ascii_digit()).collect()
}
