use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use pregion_dc_config::{RegionId, Regions};

const MAGIC: &[u8; 8] = b"PRGCAPTR";
const VERSION: u32 = 1;
const HEADER_BYTES: u64 = 12;

/// Records what one region sends in each superstep of one job, in a file for each peer.
///
/// A file holds a magic, a version, and then each frame after its length as 8 little-endian bytes.
/// A superstep that is repeated after an interruption sends the same bytes, and is recorded once.
pub struct Capture(BTreeMap<RegionId, CaptureFile>);

struct CaptureFile {
    file: File,
    frames: u32,
}

impl Capture {
    /// Creates `FROM--TO.bin` in `folder` for each peer of `from`, or goes on with those there.
    pub fn open(folder: &Path, regions: &Regions, from: RegionId) -> io::Result<Self> {
        let mut files = BTreeMap::new();
        for to in regions.peers(from) {
            let name = format!("{}--{}.bin", regions[from].name, regions[to].name);
            let mut file = open(&folder.join(name))?;
            let frames = count_whole_frames(&mut file)?;
            files.insert(to, CaptureFile { file, frames });
        }
        Ok(Self(files))
    }

    /// Moves the files of a `later` job's folder to the ends of those in `folder`.
    pub fn gather(folder: &Path, later: &Path) -> io::Result<()> {
        for entry in std::fs::read_dir(later)? {
            let entry = entry?;
            let mut frames = File::open(entry.path())?;
            frames.seek(SeekFrom::Start(HEADER_BYTES))?;
            io::copy(&mut frames, &mut open(&folder.join(entry.file_name()))?)?;
            std::fs::remove_file(entry.path())?;
        }
        Ok(())
    }

    pub(crate) fn record(&mut self, to: RegionId, superstep: u32, frame: &[u8]) -> io::Result<()> {
        let CaptureFile { file, frames } = self.0.get_mut(&to).ok_or(io::ErrorKind::NotFound)?;
        if superstep == *frames {
            file.write_all(&(frame.len() as u64).to_le_bytes())?;
            file.write_all(frame)?;
            *frames += 1;
        }
        Ok(())
    }
}

fn open(path: &Path) -> io::Result<File> {
    let mut file = File::options().create(true).read(true).append(true).open(path)?;
    if file.metadata()?.len() == 0 {
        file.write_all(&[&MAGIC[..], &VERSION.to_le_bytes()].concat())?;
    }
    Ok(file)
}

/// Also cuts off a frame that a crash left unfinished.
fn count_whole_frames(file: &mut File) -> io::Result<u32> {
    let size = file.metadata()?.len();
    let mut end = HEADER_BYTES;
    let mut count = 0;
    let mut length = [0; 8];
    while file.seek(SeekFrom::Start(end)).and_then(|_| file.read_exact(&mut length)).is_ok() {
        let next = (end + 8).saturating_add(u64::from_le_bytes(length));
        if next > size {
            break;
        }
        end = next;
        count += 1;
    }
    file.set_len(end)?;
    Ok(count)
}
