//! Files that appear whole or not at all: each is written in a scratch folder beside its place.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::text;
use crate::cleanup::Scratch;
use crate::failure::Failure;

/// Makes `folder` if need be, and a scratch folder in it.
pub(crate) fn stage(folder: &Path) -> Result<Scratch, Failure> {
    std::fs::create_dir_all(folder).and_then(|()| Scratch::inside(folder)).map_err(|cause| {
        Failure::BadInput(format!("cannot write to the folder {}: {cause}", folder.display()))
    })
}

pub(crate) fn write(
    staged: &Scratch,
    name: impl AsRef<Path>,
    contents: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
) -> Result<(), Failure> {
    let name = name.as_ref();
    let path = staged.path().with_file_name(name);
    let write = || {
        let file = File::create(staged.path().join(name))?;
        // Whoever could not read the file that this replaces should not be able to read this one.
        if let Ok(earlier) = path.metadata() {
            file.set_permissions(earlier.permissions())?;
        }
        buffered(file, contents).map(drop)
    };
    write().map_err(Failure::writing(&path))
}

pub(crate) fn publish(staged: &Scratch) -> Result<(), Failure> {
    let folder = staged.path().with_file_name("");
    staged.publish().map_err(Failure::writing(&folder))
}

/// Also points out each file that `is_output` and that stays, since it could pass for this run's.
pub(crate) fn publish_among(
    staged: &Scratch,
    is_output: impl Fn(&str) -> bool,
) -> Result<(), Failure> {
    let entries =
        std::fs::read_dir(staged.path().with_file_name("")).into_iter().flatten().flatten();
    for entry in entries.filter(|entry| entry.file_name().to_str().is_some_and(&is_output)) {
        if !staged.path().join(entry.file_name()).exists() {
            text::tell(&format!(
                "note: {} is left from before, and is not of this run",
                entry.path().display()
            ));
        }
    }
    publish(staged)
}

fn buffered<W: Write + Send>(
    out: W,
    contents: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
) -> io::Result<W> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    contents(&mut out)?;
    Ok(out.into_inner()?)
}

/// Where one file will go, checked before the work that fills it.
pub(crate) enum Destination {
    StandardOutput,
    /// A device or a pipe, which a rename would replace.
    Special(File),
    File(Scratch, OsString),
}

impl Destination {
    pub fn new(path: &Path) -> Result<Self, Failure> {
        if path == Path::new("-") {
            return Ok(Self::StandardOutput);
        }
        let is_descriptor =
            ["/dev/stdout", "/dev/stderr", "/dev/fd"].iter().any(|name| path.starts_with(name));
        let resolved = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        match (resolved.parent(), resolved.file_name()) {
            (Some(folder), Some(name))
                if !is_descriptor && (resolved.is_file() || !resolved.exists()) =>
            {
                let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
                Ok(Self::File(stage(folder)?, name.to_owned()))
            }
            _ => File::options().append(true).open(path).map(Self::Special).map_err(|cause| {
                Failure::BadInput(format!("cannot write {}: {cause}", path.display()))
            }),
        }
    }

    pub fn write(
        self,
        contents: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
    ) -> Result<(), Failure> {
        match self {
            Self::StandardOutput => text::printed(buffered(io::stdout(), contents).map(drop)),
            Self::Special(file) => text::printed(buffered(file, contents).map(drop)),
            Self::File(staged, name) => {
                write(&staged, name, contents).and_then(|()| publish(&staged))
            }
        }
    }
}
