//! Finds the part files of a folder, as Spark, Hadoop and Dask write them.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::error::{InputError, quoted};
use crate::source::unreadable;

/// How deep partition folders such as `year=2020/month=1` may nest. This also ends a loop of
/// symbolic links.
const MAX_DEPTH: usize = 8;

/// The files that make up `path`, in order: itself, or the parts of a folder.
pub(crate) fn parts(path: &Path) -> Result<Vec<PathBuf>, InputError> {
    if path == Path::new("-") || !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let mut parts = Vec::new();
    collect_parts(path, MAX_DEPTH, &mut parts)?;
    let Some(first) = parts.first() else {
        return Err(InputError::in_file(path, "the folder has no part files"));
    };
    let expected = name_pattern(first);
    if let Some(other) = parts.iter().find(|part| name_pattern(part) != expected) {
        let first = quoted(name(first));
        let other = quoted(name(other));
        let cause = format!("{first} and {other} are not named as parts of one table");
        return Err(InputError::in_file(path, format!("{cause}; name the file to read")));
    }
    Ok(parts)
}

fn collect_parts(
    folder: &Path,
    depth_left: usize,
    parts: &mut Vec<PathBuf>,
) -> Result<(), InputError> {
    for entry in sorted_entries(folder).map_err(|error| unreadable(folder, &error))? {
        let name = name(&entry);
        let refuse = |cause| Err(InputError::in_file(&entry, cause));
        if name == "_temporary" {
            return refuse("the job that writes this folder has not finished");
        }
        if name == "_delta_log" {
            return refuse("a Delta table keeps outdated parts; export it as plain Parquet");
        }
        let is_metadata = name.starts_with(['_', '.']) || name.ends_with(".crc");
        if is_metadata {
            continue;
        }
        if !entry.is_dir() {
            parts.push(entry);
        } else if name.contains('=') && depth_left > 0 {
            collect_parts(&entry, depth_left - 1, parts)?;
        } else {
            return refuse("a folder among the part files; name the file or folder to read");
        }
    }
    Ok(())
}

/// Shorter names come first, so that part 9 precedes part 10.
fn sorted_entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut entries = Vec::new();
    for entry in fs::read_dir(folder)? {
        entries.push(entry?.path());
    }
    entries.sort_by_cached_key(|entry| (entry.as_os_str().len(), entry.clone()));
    Ok(entries)
}

fn name(path: &Path) -> String {
    path.file_name().map(OsStr::to_string_lossy).unwrap_or_default().into_owned()
}

/// A file's name without its counters and random ids. All parts of one table have the same.
fn name_pattern(path: &Path) -> String {
    let name = name(path);
    if name.starts_with("part") {
        return "part".to_owned();
    }
    let is_id = |word: &&str| word.len() >= 4 && word.chars().all(|c| c.is_ascii_hexdigit());
    let words = name.split(['-', '_', '.']).filter(|word| !is_id(word));
    words.flat_map(str::chars).filter(|c| !c.is_ascii_digit()).collect()
}
