//! Finds the part files of a folder, as Spark, Hadoop and Dask write them.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::source::unreadable;
use crate::{InputError, quoted};

/// How deep folders such as `year=2020/month=1` may nest. It also ends a loop of links.
const MOST_LEVELS: usize = 8;

/// The files that make up `path`, in order: itself, or the parts of a folder.
pub(crate) fn parts(path: &Path) -> Result<Vec<PathBuf>, InputError> {
    if path == Path::new("-") || !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let mut parts = Vec::new();
    gather(path, MOST_LEVELS, &mut parts)?;
    let Some(first) = parts.first() else {
        return Err(InputError::in_file(path, "the folder has no part files"));
    };
    let expected = family(first);
    if let Some(other) = parts.iter().find(|part| family(part) != expected) {
        let (first, other) = (quoted(name(first)), quoted(name(other)));
        let cause = format!("{first} and {other} are not named as parts of one table");
        return Err(InputError::in_file(path, format!("{cause}; name the file to read")));
    }
    Ok(parts)
}

fn gather(folder: &Path, levels: usize, parts: &mut Vec<PathBuf>) -> Result<(), InputError> {
    let list =
        || -> io::Result<_> { fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect() };
    let mut entries: Vec<PathBuf> = list().map_err(|error| unreadable(folder, &error))?;
    // Shorter names first, so that part 9 precedes part 10.
    entries.sort_by_cached_key(|entry| (entry.as_os_str().len(), entry.clone()));
    for entry in entries {
        let name = name(&entry);
        let cause = match name.as_str() {
            "_temporary" => "the job that writes this folder has not finished",
            "_delta_log" => "a Delta table keeps outdated parts; export it as plain Parquet",
            _ if name.starts_with(['_', '.']) || name.ends_with(".crc") => continue,
            _ if !entry.is_dir() => {
                parts.push(entry);
                continue;
            }
            _ if name.contains('=') && levels > 0 => {
                gather(&entry, levels - 1, parts)?;
                continue;
            }
            _ => "a folder among the part files; name the file or folder to read",
        };
        return Err(InputError::in_file(entry, cause));
    }
    Ok(())
}

fn name(path: &Path) -> String {
    path.file_name().map(OsStr::to_string_lossy).unwrap_or_default().into_owned()
}

/// What is left of a name without its counters and random ids.
fn family(path: &Path) -> String {
    let name = name(path);
    if name.starts_with("part") {
        return "part".to_owned();
    }
    let is_id = |word: &&str| word.len() >= 4 && word.chars().all(|c| c.is_ascii_hexdigit());
    let words = name.split(['-', '_', '.']).filter(|word| !is_id(word));
    words.flat_map(str::chars).filter(|c| !c.is_ascii_digit()).collect()
}
