//! A region's shard and disk, in memory. Both outlast its worker.

use std::collections::BTreeMap;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pregion_compute::Input;
use pregion_graph::{Graph, Shard};

use crate::site::{CHECKPOINT_SUFFIX, DataSource, Disk};

#[derive(Clone)]
pub(super) struct Storage(Arc<Mutex<Contents>>);

pub(super) struct Contents {
    pub files: BTreeMap<String, Vec<u8>>,
    /// How many more checkpoints find no room.
    pub full_for: u32,
    /// The worker is killed just before it would make one more change than this.
    pub changes_left: Option<u32>,
    pub is_killed: bool,
    /// Whether the shard will be needed more than once.
    pub keeps_shard: bool,
    pub private_edges: Option<Graph>,
    shard: Option<Shard>,
}

impl Storage {
    pub fn new(shard: Shard) -> Self {
        let contents = Contents {
            files: BTreeMap::new(),
            full_for: 0,
            changes_left: None,
            is_killed: false,
            keeps_shard: false,
            private_edges: None,
            shard: Some(shard),
        };
        Self(Arc::new(Mutex::new(contents)))
    }

    pub fn contents(&self) -> MutexGuard<'_, Contents> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn change(&self, change: impl FnOnce(&mut Contents) -> io::Result<()>) -> io::Result<()> {
        let mut contents = self.contents();
        contents.is_killed |= contents.changes_left == Some(0);
        contents.changes_left = contents.changes_left.and_then(|left| left.checked_sub(1));
        if contents.is_killed {
            Err(io::ErrorKind::Interrupted.into())
        } else {
            change(&mut contents)
        }
    }
}

impl DataSource for Storage {
    fn shard(&mut self, _: &str, _: Input) -> Result<(Shard, [u8; 32]), String> {
        let mut contents = self.contents();
        let shard =
            if contents.keeps_shard { contents.shard.clone() } else { contents.shard.take() };
        Ok((shard.ok_or("its shard was given up to an earlier attempt")?, [0; 32]))
    }

    fn private_edges(&mut self, _: &str, _: Input, _: &Shard) -> Result<Graph, String> {
        self.contents().private_edges.clone().ok_or_else(|| "it has no private edges".to_owned())
    }
}

impl Disk for Storage {
    fn read(&self, name: &str) -> io::Result<Option<Vec<u8>>> {
        Ok(self.contents().files.get(name).cloned())
    }

    fn write(&self, name: &str, bytes: &[u8]) -> io::Result<()> {
        self.change(|contents| {
            if name.ends_with(CHECKPOINT_SUFFIX) && contents.full_for > 0 {
                contents.full_for -= 1;
                return Err(io::ErrorKind::StorageFull.into());
            }
            contents.files.insert(name.to_owned(), bytes.to_vec());
            Ok(())
        })
    }

    fn append(&self, name: &str, bytes: &[u8]) -> io::Result<()> {
        self.change(|contents| {
            contents.files.entry(name.to_owned()).or_default().extend(bytes);
            Ok(())
        })
    }

    fn remove(&self, name: &str) {
        self.change(|contents| {
            contents.files.remove(name).map(drop).ok_or(io::ErrorKind::NotFound.into())
        })
        .ok();
    }

    fn list(&self) -> Vec<String> {
        self.contents().files.keys().cloned().collect()
    }

    fn display_path(&self, name: &str) -> String {
        name.to_owned()
    }
}
