use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use pregion_dc_config::{RegionId, Regions};

const MAGIC: &[u8; 8] = b"PRGCAPTR";
const VERSION: u32 = 1;

/// Records what one region sends in each superstep, in a file for each peer.
///
/// A file holds a magic, a version, and then each frame after its length as 8 little-endian bytes.
pub struct Capture(BTreeMap<RegionId, File>);

impl Capture {
    /// Creates `FROM--TO.bin` in `folder` for each peer of `from`, or adds to an earlier job's.
    pub fn create(folder: &Path, regions: &Regions, from: RegionId) -> io::Result<Self> {
        let create = |to: RegionId| {
            let path = folder.join(format!("{}--{}.bin", regions[from].name, regions[to].name));
            let mut file = File::options().create(true).append(true).open(path)?;
            if file.metadata()?.len() == 0 {
                file.write_all(&[&MAGIC[..], &VERSION.to_le_bytes()].concat())?;
            }
            Ok((to, file))
        };
        regions.peers(from).map(create).collect::<io::Result<_>>().map(Self)
    }

    pub(crate) fn record(&mut self, to: RegionId, frame: &[u8]) -> io::Result<()> {
        let file = self.0.get_mut(&to).ok_or(io::ErrorKind::NotFound)?;
        file.write_all(&(frame.len() as u64).to_le_bytes())?;
        file.write_all(frame)
    }
}
