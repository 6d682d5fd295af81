//! Files that appear whole or not at all: each is written in a scratch folder beside its place.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use pregion_engine::Error;

use super::stale::{Leftovers, Outputs};
use crate::cleanup::{Scratch, sync_folder};
use crate::error::cannot_write;

/// Makes `folder` if need be, and a scratch folder in it.
pub(crate) fn stage(folder: &Path) -> Result<Scratch, Error> {
    create_folder(folder).and_then(|()| Scratch::inside(folder)).map_err(|cause| {
        Error::Refused(format!("cannot write to the folder {}: {cause}", folder.display()))
    })
}

/// A new folder outlasts a crash only once its parent is synced.
fn create_folder(folder: &Path) -> io::Result<()> {
    let folder = std::path::absolute(Path::new(".").join(folder))?;
    let new = folder.ancestors().take_while(|ancestor| !ancestor.exists()).count();
    std::fs::create_dir_all(&folder)?;
    folder.ancestors().skip(1).take(new).try_for_each(sync_folder)
}

/// Writes the file `name` in the scratch folder.
pub(crate) fn write(
    staged: &Scratch,
    name: impl AsRef<Path>,
    contents: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
) -> Result<(), Error> {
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
    write().map_err(cannot_write(&path))
}

/// Moves the staged files to their places.
pub(crate) fn publish(staged: &Scratch) -> Result<(), Error> {
    staged.publish(&[]).map_err(cannot_write(staged.parent()))
}

/// Also removes an earlier run's `outputs` that are not replaced, unless they are among `inputs`.
pub(crate) fn publish_as(
    staged: &Scratch,
    outputs: Outputs,
    inputs: &[PathBuf],
) -> Result<Leftovers, Error> {
    let leftovers = outputs.leftovers(staged.parent(), staged.path(), inputs);
    staged.publish(&leftovers.removed).map_err(cannot_write(staged.parent()))?;
    Ok(leftovers)
}

/// Writes to a pipe or a device. A reader that has seen enough, such as `head`, is no failure.
pub(crate) fn write_stream(
    stream: impl Write + Send,
    contents: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
) -> Result<(), Error> {
    match buffered(stream, contents) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.map(drop).map_err(Error::system("write the output")),
    }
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
    /// A device or a pipe, which a rename would replace.
    Special(File),
    File(Scratch, OsString),
}

impl Destination {
    pub fn new(path: &Path) -> Result<Self, Error> {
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
                Error::Refused(format!("cannot write {}: {cause}", path.display()))
            }),
        }
    }

    pub fn write(
        self,
        contents: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
    ) -> Result<(), Error> {
        match self {
            Self::Special(file) => write_stream(file, contents),
            Self::File(staged, name) => {
                write(&staged, name, contents).and_then(|()| publish(&staged))
            }
        }
    }
}
