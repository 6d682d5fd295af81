//! `runs.jsonl`: a line for each finished run, so that none is made twice.

use std::collections::HashMap;
use std::fs::{File, TryLockError};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use pregion_engine::Error;
use serde::{Deserialize, Serialize};

use super::metric::Measurement;
use crate::error::cannot_write;

const FILE: &str = "runs.jsonl";
const VERSION: u32 = 1;

pub(crate) struct Journal {
    path: PathBuf,
    file: File,
    runs: HashMap<String, Vec<Measurement>>,
}

#[derive(Serialize, Deserialize)]
struct Line {
    version: u32,
    /// A hash of all that the measurements depend on.
    key: String,
    /// For people.
    run: String,
    #[serde(rename = "readings")]
    measurements: Vec<Measurement>,
}

impl Journal {
    pub fn open(folder: &Path) -> Result<Self, Error> {
        let path = folder.join(FILE);
        let mut file = File::options()
            .create(true)
            .read(true)
            .append(true)
            .open(&path)
            .map_err(cannot_write(&path))?;
        file.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => {
                Error::System(format!("another sweep is writing to {}", folder.display()))
            }
            TryLockError::Error(error) => cannot_write(&path)(error),
        })?;
        let mut text = Vec::new();
        file.read_to_end(&mut text).map_err(Error::system("read the earlier runs"))?;
        // An interruption may have left half a line.
        let whole = text.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1);
        let mut runs = HashMap::new();
        for (number, line) in (1..).zip(text[..whole].split_inclusive(|&byte| byte == b'\n')) {
            let Ok(Line { version: VERSION, key, measurements, .. }) = serde_json::from_slice(line)
            else {
                let cause =
                    "damaged, or of a later release; remove the line to make that run again";
                return Err(pregion_tables::InputError::at_line(&path, number, cause).into());
            };
            runs.insert(key, measurements);
        }
        file.set_len(whole as u64).map_err(cannot_write(&path))?;
        Ok(Self { path, file, runs })
    }

    pub(super) fn get(&self, key: &str) -> Option<&[Measurement]> {
        self.runs.get(key).map(Vec::as_slice)
    }

    pub(super) fn add(
        &mut self,
        key: String,
        run: String,
        measurements: Vec<Measurement>,
    ) -> Result<(), Error> {
        let line = Line { version: VERSION, key, run, measurements };
        self.file
            .write_all(format!("{}\n", serde_json::json!(line)).as_bytes())
            .map_err(cannot_write(&self.path))?;
        self.runs.insert(line.key, line.measurements);
        Ok(())
    }
}
