//! zip and tar archives, which are read like folders. A member's name only ever chooses it: nothing
//! is written to that path.

mod choice;
mod member;
mod tar;
mod zip;
mod zip_entry;

pub(crate) use self::choice::{choose, how_to_choose};
pub(crate) use self::member::{Location, Member};
pub(crate) use self::tar::list_tar;
pub(crate) use self::zip::{check_declared_sizes, list_zip};
pub(crate) use self::zip_entry::ZipEntry;
