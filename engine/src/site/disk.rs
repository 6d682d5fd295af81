//! The few operations on files that a region's records need.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, SystemTime};

const TEMPORARY_FILE: &str = "unfinished";

/// Named files. Whatever has been reported as written survives a crash.
pub(crate) trait Disk: Send {
    /// `None` if there is no such file.
    fn read(&self, name: &str) -> io::Result<Option<Vec<u8>>>;

    /// Replaces a file whole, or leaves it as it was.
    fn write(&self, name: &str, contents: &[u8]) -> io::Result<()>;

    fn append(&self, name: &str, contents: &[u8]) -> io::Result<()>;

    /// A file that cannot be removed only takes up room.
    fn remove(&self, name: &str);

    fn list(&self) -> Vec<String>;

    /// What to call a file in a message.
    fn display_path(&self, name: &str) -> String;

    /// How long ago a file was written or touched, if the disk can tell.
    fn age(&self, _name: &str) -> Option<Duration> {
        None
    }

    /// Sets a file's age to nothing.
    fn touch(&self, _name: &str) {}
}

/// A folder that only its owner can read.
pub(super) struct Folder {
    pub path: PathBuf,
    /// Whether writes must also survive a crash of the machine, and not just of the process.
    pub syncs: bool,
    _lock: Option<File>,
}

impl Folder {
    /// Makes the folder if need be, and keeps other workers out of it.
    pub fn lock(path: &Path, syncs: bool) -> io::Result<Self> {
        let mut builder = std::fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        builder.recursive(true).create(path)?;
        let lock = private_file().append(true).open(path.join("lock"))?;
        lock.try_lock().map_err(|error| match error {
            std::fs::TryLockError::WouldBlock => io::Error::other("another worker is using it"),
            std::fs::TryLockError::Error(error) => error,
        })?;
        Ok(Self { path: path.to_owned(), syncs, _lock: Some(lock) })
    }

    /// For reading, while a worker may be running.
    pub fn unlocked(path: &Path) -> Self {
        Self { path: path.to_owned(), syncs: true, _lock: None }
    }

    fn sync(&self, file: &File) -> io::Result<()> {
        if self.syncs { file.sync_all() } else { Ok(()) }
    }
}

fn private_file() -> std::fs::OpenOptions {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.create(true);
    options
}

impl Disk for Folder {
    fn read(&self, name: &str) -> io::Result<Option<Vec<u8>>> {
        match std::fs::read(self.path.join(name)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            read => read.map(Some),
        }
    }

    fn write(&self, name: &str, contents: &[u8]) -> io::Result<()> {
        let temporary = self.path.join(TEMPORARY_FILE);
        let write = || {
            let mut file = private_file().write(true).truncate(true).open(&temporary)?;
            file.write_all(contents)?;
            self.sync(&file)?;
            std::fs::rename(&temporary, self.path.join(name))?;
            if cfg!(unix) { self.sync(&File::open(&self.path)?) } else { Ok(()) }
        };
        write().inspect_err(|_| self.remove(TEMPORARY_FILE))
    }

    fn append(&self, name: &str, contents: &[u8]) -> io::Result<()> {
        // The network's thread appends too, and undoing one thread's line must not cut the other's.
        static APPENDING: Mutex<()> = Mutex::new(());
        let _guard = APPENDING.lock();
        let mut file = private_file().append(true).open(self.path.join(name))?;
        let length = file.metadata()?.len();
        // Half a line would spoil the next one.
        file.write_all(contents).inspect_err(|_| drop(file.set_len(length)))?;
        self.sync(&file)
    }

    fn remove(&self, name: &str) {
        std::fs::remove_file(self.path.join(name)).ok();
    }

    fn list(&self) -> Vec<String> {
        let entries = std::fs::read_dir(&self.path).into_iter().flatten();
        entries.filter_map(|entry| entry.ok()?.file_name().into_string().ok()).collect()
    }

    fn display_path(&self, name: &str) -> String {
        self.path.join(name).display().to_string()
    }

    fn age(&self, name: &str) -> Option<Duration> {
        self.path.join(name).metadata().ok()?.modified().ok()?.elapsed().ok()
    }

    fn touch(&self, name: &str) {
        let file = File::options().append(true).open(self.path.join(name));
        file.and_then(|file| file.set_modified(SystemTime::now())).ok();
    }
}
