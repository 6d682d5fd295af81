//! The container that indexes are saved in: a file of arrays that are used in place, with no
//! parsing.
//!
//! It holds a magic number, a version, each array after its length in bytes and padded to a
//! multiple of eight, and a BLAKE3 hash of all that. Numbers are little-endian. An array's position
//! among the others is called its *section*.

mod file;
mod normalisation;
mod views;

use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use bytemuck::Pod;
use memmap2::MmapMut;
use pregion_tables::InputError;
use zeroize::{Zeroize, Zeroizing};

pub use self::normalisation::Normalisation;
pub use self::views::{Lists, Names};

const WORD: usize = 8;
const HEADER: usize = 2 * WORD;

/// One kind of store.
#[derive(Clone, Copy)]
pub struct Format {
    pub magic: &'static [u8; WORD],
    /// The version that is written, or the one that an opened store has.
    pub version: u64,
    /// What messages call it.
    pub name: &'static str,
}

/// A list of arrays, either opened from a file or being built in memory.
pub struct Store {
    format: Format,
    file: Option<LoadedFile>,
    pushed: Vec<Box<dyn Array>>,
}

struct LoadedFile {
    bytes: MmapMut,
    /// Where each array is in `bytes`.
    spans: Vec<Range<usize>>,
}

/// A vector of any plain type, seen as bytes.
trait Array: Send + Sync {
    fn bytes(&self) -> &[u8];
    fn bytes_mut(&mut self) -> &mut [u8];
}

impl<T: Pod + Send + Sync> Array for Vec<T> {
    fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(self)
    }

    fn bytes_mut(&mut self) -> &mut [u8] {
        bytemuck::cast_slice_mut(self)
    }
}

impl Format {
    /// The error for a store whose checksum matches, but whose arrays contradict each other.
    pub fn misfit(self, path: &Path) -> InputError {
        InputError::in_file(path, format!("the {} is damaged: its parts do not fit", self.name))
    }
}

impl Store {
    /// The version of its format, which is that of the file if it was opened.
    pub fn version(&self) -> u64 {
        self.format.version
    }

    pub fn new(format: Format) -> Self {
        Self { format, file: None, pushed: Vec::new() }
    }

    pub fn format(&self) -> Format {
        self.format
    }

    /// Adds an array to a new store.
    pub fn push<T: Pod + Send + Sync>(&mut self, values: Vec<T>) {
        self.pushed.push(Box::new(values));
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let checksum = self.write_body(out)?;
        out.write_all(&checksum)
    }

    /// The hash at the end of the file, which also identifies the store.
    pub fn checksum(&self) -> [u8; blake3::OUT_LEN] {
        let stored = self.file.as_ref().and_then(|file| file.bytes.last_chunk().copied());
        stored.unwrap_or_else(|| self.write_body(&mut io::sink()).unwrap_or_default())
    }

    /// Writes all but the checksum, and returns that.
    fn write_body(&self, out: &mut dyn Write) -> io::Result<[u8; blake3::OUT_LEN]> {
        let mut hasher = Zeroizing::new(blake3::Hasher::new());
        let mut write = |bytes: &[u8]| {
            hasher.update_rayon(bytes);
            out.write_all(bytes)
        };
        write(self.format.magic)?;
        write(&self.format.version.to_le_bytes())?;
        for bytes in self.arrays() {
            write(&(bytes.len() as u64).to_le_bytes())?;
            write(bytes)?;
            let padding = bytes.len().next_multiple_of(WORD) - bytes.len();
            write(&[0; WORD][..padding])?;
        }
        Ok(hasher.finalize().into())
    }

    /// How long the file is.
    pub fn byte_count(&self) -> u64 {
        let arrays = self.arrays().map(|bytes| WORD + bytes.len().next_multiple_of(WORD));
        (HEADER + arrays.sum::<usize>() + blake3::OUT_LEN) as u64
    }

    /// An array, or an empty one if the store has none of that type there.
    pub fn get<T: Pod>(&self, section: usize) -> &[T] {
        bytemuck::try_cast_slice(self.array(section).unwrap_or_default()).unwrap_or_default()
    }

    fn array(&self, section: usize) -> Option<&[u8]> {
        match &self.file {
            Some(LoadedFile { bytes, spans }) => Some(&bytes[spans.get(section)?.clone()]),
            None => Some(self.pushed.get(section)?.bytes()),
        }
    }

    pub fn arrays(&self) -> impl Iterator<Item = &[u8]> {
        (0..).map_while(|section| self.array(section))
    }
}

/// For a store that holds a secret.
impl Zeroize for Store {
    fn zeroize(&mut self) {
        if let Some(file) = &mut self.file {
            file.bytes.zeroize();
        }
        for array in &mut self.pushed {
            array.bytes_mut().zeroize();
        }
    }
}
