//! A file of arrays that can be used where they lie: a magic, a version, each array after its
//! length in bytes and padded to eight, and a BLAKE3 hash of all that. Numbers are little-endian.

mod views;

use std::fs::File;
use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use bytemuck::Pod;
use memmap2::Mmap;
use pregion_tables::InputError;

pub use self::views::{Lists, Names};

const WORD: usize = 8;
const HEADER: usize = 2 * WORD;

/// One kind of store.
#[derive(Clone, Copy)]
pub struct Format {
    pub magic: &'static [u8; WORD],
    pub version: u64,
    /// What messages call it.
    pub name: &'static str,
}

pub struct Store {
    format: Format,
    file: Option<(Mmap, Vec<Range<usize>>)>,
    pushed: Vec<Box<dyn Array>>,
}

trait Array: Send + Sync {
    fn bytes(&self) -> &[u8];
}

impl<T: Pod + Send + Sync> Array for Vec<T> {
    fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(self)
    }
}

impl Format {
    /// For a store whose checksum matches, but whose arrays contradict each other.
    pub fn misfit(self, path: &Path) -> InputError {
        InputError::in_file(path, format!("the {} is damaged: its parts do not fit", self.name))
    }
}

impl Store {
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

    /// Maps a file and checks it.
    pub fn open(path: &Path, format: Format) -> Result<Self, InputError> {
        let Format { magic, version, name } = format;
        let refuse = |cause: String| InputError::in_file(path, cause);
        // SAFETY: Pregion replaces these files by renaming, and never changes one in place.
        #[allow(unsafe_code)]
        let mapped = File::open(path).and_then(|file| unsafe { Mmap::map(&file) });
        let bytes = mapped.map_err(|error| refuse(format!("cannot open the {name}: {error}")))?;
        let found = bytes.strip_prefix(magic).and_then(|rest| rest.first_chunk());
        match found.map(|&word| u64::from_le_bytes(word)) {
            None => return Err(refuse(format!("not a {name}"))),
            Some(found) if found != version => {
                return Err(refuse(format!(
                    "{name} format {found}, but this release reads format {version}"
                )));
            }
            Some(_) => {}
        }
        let whole = bytes
            .split_last_chunk::<{ blake3::OUT_LEN }>()
            .filter(|(body, hash)| blake3::Hasher::new().update_rayon(body).finalize() == **hash);
        let damaged = || refuse(format!("the {name} is damaged: its checksum does not match"));
        let spans = whole.and_then(|(body, _)| spans(body)).ok_or_else(damaged)?;
        Ok(Self { format, file: Some((bytes, spans)), pushed: Vec::new() })
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let checksum = self.write_body(out)?;
        out.write_all(&checksum)
    }

    pub fn checksum(&self) -> [u8; blake3::OUT_LEN] {
        let stored = self.file.as_ref().and_then(|(bytes, _)| bytes.last_chunk().copied());
        stored.unwrap_or_else(|| self.write_body(&mut io::sink()).unwrap_or_default())
    }

    fn write_body(&self, out: &mut dyn Write) -> io::Result<[u8; blake3::OUT_LEN]> {
        let mut hasher = blake3::Hasher::new();
        let mut put = |bytes: &[u8]| {
            hasher.update_rayon(bytes);
            out.write_all(bytes)
        };
        put(self.format.magic)?;
        put(&self.format.version.to_le_bytes())?;
        for bytes in self.arrays() {
            put(&(bytes.len() as u64).to_le_bytes())?;
            put(bytes)?;
            put(&[0; WORD][..bytes.len().next_multiple_of(WORD) - bytes.len()])?;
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
            Some((bytes, spans)) => Some(&bytes[spans.get(section)?.clone()]),
            None => Some(self.pushed.get(section)?.bytes()),
        }
    }

    pub fn arrays(&self) -> impl Iterator<Item = &[u8]> {
        (0..).map_while(|section| self.array(section))
    }
}

fn spans(body: &[u8]) -> Option<Vec<Range<usize>>> {
    let (mut spans, mut at) = (Vec::new(), HEADER);
    while at < body.len() {
        let length = usize::try_from(u64::from_le_bytes(*body[at..].first_chunk()?)).ok()?;
        let end = (at + WORD).checked_add(length).filter(|&end| end <= body.len())?;
        spans.push(at + WORD..end);
        at = end.next_multiple_of(WORD);
    }
    Some(spans)
}
