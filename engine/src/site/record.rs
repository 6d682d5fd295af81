//! The form of a region's records: a magic, a version, a body, and a BLAKE3 hash of all that.

use serde::Serialize;
use serde::de::DeserializeOwned;
use zeroize::Zeroizing;

use super::Disk;

const DAMAGED: &str = "is damaged";

#[derive(Clone, Copy)]
pub(super) struct RecordFormat {
    pub magic: [u8; 8],
    pub version: u32,
}

impl RecordFormat {
    pub fn encode(self, write_body: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
        let mut bytes = [&self.magic[..], &self.version.to_le_bytes()].concat();
        write_body(&mut bytes);
        bytes.extend(blake3::hash(&bytes).as_bytes());
        bytes
    }

    /// The body, or what is wrong with the file.
    pub fn decode(self, bytes: &[u8]) -> Result<&[u8], &'static str> {
        let (hashed, hash) = bytes.split_last_chunk().ok_or(DAMAGED)?;
        if blake3::hash(hashed) != *hash {
            return Err(DAMAGED);
        }
        let rest = hashed.strip_prefix(&self.magic).ok_or(DAMAGED)?;
        let (version, body) = rest.split_first_chunk().ok_or(DAMAGED)?;
        if u32::from_le_bytes(*version) != self.version {
            return Err("was written by a later release");
        }
        Ok(body)
    }

    /// A record whose body is JSON, if there is such a file.
    pub fn read<T: DeserializeOwned>(
        self,
        disk: &dyn Disk,
        name: &str,
    ) -> Result<Option<T>, String> {
        let path = disk.display_path(name);
        let bytes = disk.read(name).map_err(|error| format!("cannot read {path}: {error}"))?;
        let parse = |bytes: Zeroizing<Vec<u8>>| {
            serde_json::from_slice(self.decode(&bytes)?).map_err(|_| DAMAGED)
        };
        bytes.map(Zeroizing::new).map(parse).transpose().map_err(|cause| format!("{path} {cause}"))
    }

    pub fn write(self, disk: &dyn Disk, name: &str, record: &impl Serialize) -> Result<(), String> {
        let body =
            |out: &mut _| serde_json::to_writer(out, record).expect("records are plain data");
        disk.write(name, &Zeroizing::new(self.encode(body)))
            .map_err(|error| format!("cannot write {}: {error}", disk.display_path(name)))
    }
}
