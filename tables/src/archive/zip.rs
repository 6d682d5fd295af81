//! Lists a zip archive.

use std::io::{self, BufReader};
use std::path::Path;

use zip::ZipArchive;
use zip::result::ZipError;

use super::choice::is_on_path;
use super::member::{Location, Member, check_member_count, member_name};
use super::zip_entry::ZipEntry;
use crate::expansion::Meter;
use crate::seekable::Seekable;
use crate::source::{damaged, refusal};

pub(crate) fn list_zip(file: Seekable) -> io::Result<Vec<Member>> {
    let mut archive = ZipArchive::new(BufReader::new(file.clone())).map_err(explain)?;
    check_member_count(archive.len())?;
    // The crate would show only the last of them.
    if archive.has_duplicate_names() {
        return Err(refusal("two of its members have the same name; unpack it first"));
    }
    let mut members = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).map_err(explain)?;
        // Many tools write UTF-8 without setting the flag that says so.
        let stored_name = match str::from_utf8(entry.name_raw()) {
            Ok(name) => name.into(),
            Err(_) => entry.name().map_err(explain)?,
        };
        if stored_name.ends_with(['/', '\\']) {
            continue;
        }
        let location = if entry.encrypted() {
            Location::Nowhere("it is in an encrypted zip archive; unpack that with its password")
        } else if entry.is_symlink() {
            Location::Nowhere("it is a link; unpack the archive first")
        } else {
            let start = entry.data_start().ok_or(io::ErrorKind::UnexpectedEof)?;
            #[allow(deprecated, reason = "nothing else names a method that the crate lacks")]
            let method = entry.compression().to_u16();
            Location::InZip(ZipEntry {
                packed: file.slice(start..start.saturating_add(entry.compressed_size()))?,
                method,
                length: entry.size(),
                checksum: entry.crc32(),
            })
        };
        members.push(Member { name: member_name(&stored_name)?, location });
    }
    Ok(members)
}

fn explain(error: ZipError) -> io::Error {
    match error {
        ZipError::Io(error) => damaged("zip", error),
        other => refusal(format!("the zip archive is cut short, split or damaged ({other})")),
    }
}

/// Refuses at once if the members on the path `wanted` declare too much in all.
pub(crate) fn check_declared_sizes(
    members: &[Member],
    wanted: &Path,
    archive_bytes: u64,
    meter: &Meter,
) -> io::Result<()> {
    let lengths = members.iter().filter_map(|member| match &member.location {
        Location::InZip(entry) if is_on_path(&member.name, wanted) => Some(entry.length),
        _ => None,
    });
    meter.check(archive_bytes, lengths.fold(0, u64::saturating_add))
}
