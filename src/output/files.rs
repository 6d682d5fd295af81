//! Files that appear whole or not at all: each is written in a scratch folder beside its place.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::stale::Leftovers;
pub(crate) use super::stale::Outputs;
use super::text;
use crate::cleanup::{Scratch, sync_folder};
use crate::failure::Failure;

/// Makes `folder` if need be, and a scratch folder in it.
pub(crate) fn stage(folder: &Path) -> Result<Scratch, Failure> {
    create_folder(folder).and_then(|()| Scratch::inside(folder)).map_err(|cause| {
        Failure::BadInput(format!("cannot write to the folder {}: {cause}", folder.display()))
    })
}

/// A new folder outlasts a crash only once its parent is synced.
fn create_folder(folder: &Path) -> io::Result<()> {
    let folder = std::path::absolute(Path::new(".").join(folder))?;
    let new = folder.ancestors().take_while(|ancestor| !ancestor.exists()).count();
    std::fs::create_dir_all(&folder)?;
    folder.ancestors().skip(1).take(new).try_for_each(sync_folder)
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
    staged.publish(&[]).map_err(Failure::writing(staged.parent()))
}

/// Also removes an earlier run's `outputs` that are not replaced, and points out files like them.
pub(crate) fn publish_as(staged: &Scratch, outputs: Outputs) -> Result<(), Failure> {
    let Leftovers { stale, doubtful } = outputs.leftovers(staged.parent(), staged.path());
    staged.publish(&stale).map_err(Failure::writing(staged.parent()))?;
    for path in stale {
        text::tell(&format!("note: removed {}, which an earlier run wrote", path.display()));
    }
    for path in doubtful {
        let path = path.display();
        text::tell(&format!("note: {path} is left from before, and is not of this run"));
    }
    Ok(())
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
