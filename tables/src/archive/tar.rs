//! Lists a tar archive. It has no index, so all of it is read.

use std::io::{self, BufReader, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::choice::is_on_path;
use super::member::{Location, Member, check_member_count, member_name};
use crate::compression::{skip_zeros, trailing_data};
use crate::seekable::{Seekable, Spool};
use crate::source::{ByteStream, damaged};

const BLOCK_BYTES: u64 = 512;

/// Where a member's bytes lie, or why it has none.
type Extent = Result<Range<u64>, &'static str>;

/// Unless the archive is `seekable`, the members on the path `wanted` are kept in a spool.
pub(crate) fn list_tar(
    stream: ByteStream,
    seekable: Option<Seekable>,
    wanted: &Path,
) -> io::Result<Vec<Member>> {
    let mut spool = Spool::new();
    let extents = read_entries(stream, |name, entry| {
        if seekable.is_some() {
            let start = entry.raw_file_position();
            Ok(Ok(start..start.saturating_add(entry.size())))
        } else if is_on_path(name, wanted) {
            spool.append(entry).map(Ok)
        } else {
            Ok(Err("it was passed over"))
        }
    });
    let extents = extents.map_err(|error| damaged("tar", error))?;
    let file = seekable.unwrap_or_else(|| spool.finish());
    let mut members = Vec::new();
    for (name, extent) in extents {
        let location = match extent {
            Ok(range) => Location::InTar(file.slice(range)?),
            Err(cause) => Location::Nowhere(cause),
        };
        members.push(Member { name, location });
    }
    Ok(members)
}

fn read_entries(
    stream: ByteStream,
    mut locate: impl FnMut(&Path, &mut tar::Entry<io::Take<ByteStream>>) -> io::Result<Extent>,
) -> io::Result<Vec<(PathBuf, Extent)>> {
    // `take` is here to count the bytes.
    let mut archive = tar::Archive::new(stream.take(u64::MAX));
    let mut extents = Vec::new();
    let mut end_of_entries = 0;
    for (index, entry) in archive.entries()?.enumerate() {
        check_member_count(index + 1)?;
        let mut entry = entry?;
        let kind = entry.header().entry_type();
        let stored_bytes =
            if kind.is_gnu_sparse() { entry.header().entry_size()? } else { entry.size() };
        end_of_entries = entry.raw_file_position().saturating_add(stored_bytes);
        let stored_name = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
        // `git archive` starts with a global header, and GNU tar marks a volume's label with V.
        let is_metadata = kind.is_pax_global_extensions() || kind.as_byte() == b'V';
        if kind.is_dir() || stored_name.ends_with('/') || is_metadata {
            continue;
        }
        let name = member_name(&stored_name)?;
        let extent = if kind.is_file() || kind.is_contiguous() {
            locate(&name, &mut entry)?
        } else {
            Err("it is a link or a special file; unpack the archive first")
        };
        extents.push((name, extent));
    }
    let rest = archive.into_inner();
    // A block of zeros marks the end. Without it, whole members may be missing.
    if u64::MAX - rest.limit() < end_of_entries.saturating_add(BLOCK_BYTES) {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    // Reading to the end also has a decompressor verify its checksum.
    match skip_zeros(&mut BufReader::new(rest))? {
        None => Ok(extents),
        Some(_) => Err(trailing_data("tar")),
    }
}
