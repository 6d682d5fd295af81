//! The master's one record: the id of each job that it has begun and not finished.
//!
//! The file is named after the job's settings, so the same command resumes the job.

use std::fs::{File, TryLockError};
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};

use pregion_engine::{Error, Job, JobId};
use serde::{Deserialize, Serialize};

use crate::error::cannot_write;

const FORMAT: &str = "pregion-job";
const VERSION: u32 = 1;

pub(crate) struct Resumption {
    pub id: JobId,
    pub was_begun: bool,
    path: PathBuf,
    _lock: File,
}

#[derive(Serialize, Deserialize)]
struct Record {
    format: String,
    version: u32,
    id: JobId,
}

impl Resumption {
    /// The id that `job` was begun under, or a new one that is now on the disk.
    pub fn claim(folder: &Path, job: &Job) -> Result<Self, Error> {
        let settings = serde_json::to_vec(job).map_err(Error::system("record the job"))?;
        let path = folder.join(format!("{}.job", &blake3::hash(&settings).to_hex()[..32]));
        let open = || {
            std::fs::create_dir_all(folder)?;
            File::options().create(true).truncate(false).read(true).write(true).open(&path)
        };
        let mut file = open().map_err(cannot_write(&path))?;
        file.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => {
                Error::System("another master is running this very job".to_owned())
            }
            TryLockError::Error(error) => cannot_write(&path)(error),
        })?;

        let mut stored = Vec::new();
        file.read_to_end(&mut stored).map_err(Error::system("read the job's record"))?;
        let (id, was_begun) = match serde_json::from_slice::<Record>(&stored) {
            Ok(Record { format, version: VERSION, id }) if format == FORMAT => (id, true),
            _ if stored.is_empty() => (JobId::random()?, false),
            _ => {
                let cause = "is damaged or of a later release; remove it to start the job anew";
                return Err(Error::Refused(format!("{} {cause}", path.display())));
            }
        };
        if !was_begun {
            let record =
                serde_json::json!(Record { format: FORMAT.to_owned(), version: VERSION, id });
            let written =
                file.rewind().and_then(|()| file.write_all(format!("{record}\n").as_bytes()));
            written.and_then(|()| file.sync_all()).map_err(cannot_write(&path))?;
        }
        Ok(Self { id, was_begun, path, _lock: file })
    }

    /// From now on, the same command starts a new job.
    pub fn forget(self) -> Result<(), Error> {
        std::fs::remove_file(&self.path).map_err(cannot_write(&self.path))
    }
}
