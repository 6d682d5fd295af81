//! The files in an archive, and the limits on them.

use std::io;
use std::path::PathBuf;

use super::zip_entry::ZipEntry;
use crate::seekable::Seekable;
use crate::source::refusal;

/// This counts folders too.
const MAX_MEMBERS: usize = 100_000;
const MAX_NAME_BYTES: usize = 1024;

/// A file in an archive.
pub(crate) struct Member {
    /// A relative path that is safe to print.
    pub name: PathBuf,
    pub location: Location,
}

/// Where a file's bytes are.
pub(crate) enum Location {
    StandardInput,
    Disk(PathBuf),
    InTar(Seekable),
    InZip(ZipEntry),
    /// A member that has no bytes to read, and why.
    Nowhere(&'static str),
}

pub(super) fn check_member_count(count: usize) -> io::Result<()> {
    if count <= MAX_MEMBERS {
        return Ok(());
    }
    Err(refusal(format!("it is past the limit of {MAX_MEMBERS} members; unpack it first")))
}

/// The path at which `unzip` would put a member. Some Windows tools write backslashes.
pub(super) fn member_name(stored: &str) -> io::Result<PathBuf> {
    if stored.len() > MAX_NAME_BYTES {
        let cause = format!("a member's name is past the limit of {MAX_NAME_BYTES} bytes");
        return Err(refusal(cause));
    }
    let printable = stored.replace(char::is_control, "\u{fffd}");
    Ok(printable.split(['/', '\\']).filter(|step| !matches!(*step, "" | "." | "..")).collect())
}
