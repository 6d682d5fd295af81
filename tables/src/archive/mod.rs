//! zip and tar archives, which are read like folders. A member's name only ever chooses it: nothing
//! is written to that path.

mod choice;
mod tar;
mod zip;

use std::io;
use std::path::PathBuf;

pub(crate) use self::choice::{choose, how_to_choose};
pub(crate) use self::tar::list_tar;
pub(crate) use self::zip::{ZipEntry, check_declared_sizes, list_zip};
use crate::source::refusal;
use crate::unpack::Location;

/// This counts folders too.
const MAX_MEMBERS: usize = 100_000;
const MAX_NAME_BYTES: usize = 1024;

/// A file in an archive.
pub(crate) struct Member {
    /// A relative path that is safe to print.
    pub name: PathBuf,
    pub location: Location,
}

fn check_member_count(count: usize) -> io::Result<()> {
    if count <= MAX_MEMBERS {
        return Ok(());
    }
    Err(refusal(format!("it is past the limit of {MAX_MEMBERS} members; unpack it first")))
}

/// The path at which `unzip` would put a member. Some Windows tools write backslashes.
fn member_name(stored: &str) -> io::Result<PathBuf> {
    if stored.len() > MAX_NAME_BYTES {
        let cause = format!("a member's name is past the limit of {MAX_NAME_BYTES} bytes");
        return Err(refusal(cause));
    }
    let printable = stored.replace(char::is_control, "\u{fffd}");
    Ok(printable.split(['/', '\\']).filter(|step| !matches!(*step, "" | "." | "..")).collect())
}
