//! Child processes and half-written files, which must not outlive a run however it ends.
//!
//! Each is owned by a guard that cleans up when dropped. A signal drops nothing, so the guards'
//! contents are kept in one registry, which the command line's signal handler empties.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};

struct Registry {
    children: BTreeMap<u32, Child>,
    folders: Vec<PathBuf>,
}

static REGISTRY: Mutex<Registry> =
    Mutex::new(Registry { children: BTreeMap::new(), folders: Vec::new() });

fn registry() -> MutexGuard<'static, Registry> {
    REGISTRY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Kills every child and removes every scratch folder, and then calls `exit`.
pub(crate) fn clean_up_and(exit: impl FnOnce()) {
    // The lock is held through `exit`, so that no other thread starts or publishes anything more.
    let mut registry = registry();
    for child in registry.children.values_mut() {
        kill(child).ok();
    }
    for folder in &registry.folders {
        remove(folder);
    }
    exit();
}

fn kill(child: &mut Child) -> io::Result<ExitStatus> {
    child.kill().and_then(|()| child.wait())
}

pub(crate) fn remove(folder: &Path) {
    // Another thread or process may add a file while the folder is being emptied.
    for _ in 0..5 {
        if std::fs::remove_dir_all(folder).is_ok() {
            return;
        }
    }
}

/// A child process that is killed when this is dropped.
pub(crate) struct Process(u32);

impl Process {
    pub fn spawn(command: &mut Command) -> io::Result<(Self, ChildStdin, ChildStdout)> {
        // In a group of its own, a child leaves the terminal's Ctrl-C to its parent.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        let mut registry = registry();
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (stdin, stdout) = child.stdin.take().zip(child.stdout.take()).expect("both were piped");
        let id = child.id();
        registry.children.insert(id, child);
        Ok((Self(id), stdin, stdout))
    }

    /// Kills it if it still runs, and says how it ended.
    pub fn kill(&self) -> Option<ExitStatus> {
        kill(&mut registry().children.remove(&self.0)?).ok()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
    }
}

/// A private folder that is removed when this is dropped.
pub(crate) struct Scratch(PathBuf);

impl Scratch {
    pub fn inside(parent: &Path) -> io::Result<Self> {
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let mut registry = registry();
        let folder = builder.prefix(".pregion-").tempdir_in(parent)?.keep();
        registry.folders.push(folder.clone());
        Ok(Self(folder))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// The folder that it is in.
    pub fn parent(&self) -> &Path {
        self.0.parent().unwrap_or(Path::new("."))
    }

    /// Moves every file up into the parent folder, and removes the `stale` ones there. A signal comes
    /// before all of that or after. Once it has returned, the files outlast a crash.
    pub fn publish(&self, stale: &[PathBuf]) -> io::Result<()> {
        sync_contents(&self.0)?;
        let files = std::fs::read_dir(&self.0)?.map(|entry| Ok(entry?.file_name()));
        let files = files.collect::<io::Result<Vec<_>>>()?;
        let _registry = registry();
        for file in files {
            std::fs::rename(self.0.join(&file), self.parent().join(&file))?;
        }
        for file in stale {
            match std::fs::remove_file(file) {
                Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
                _ => {}
            }
        }
        sync_folder(self.parent())
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let mut registry = registry();
        remove(&self.0);
        registry.folders.retain(|folder| *folder != self.0);
    }
}

/// Syncs all that is in `folder`, at any depth.
fn sync_contents(folder: &Path) -> io::Result<()> {
    for entry in std::fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            sync_contents(&path)?;
            sync_folder(&path)?;
        } else {
            File::open(path)?.sync_all()?;
        }
    }
    Ok(())
}

/// Makes the names in `folder` outlast a crash, where the system has a way to.
pub(crate) fn sync_folder(folder: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        // Windows and write-only folders deny the opening, and some network file systems the sync.
        Err(error) if matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) => {
            Ok(())
        }
        synced => synced,
    }
}
