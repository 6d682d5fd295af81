//! A file of arrays that can be used where they lie: a magic, a version, each array after its
//! length in bytes and padded to eight, and a BLAKE3 hash of all that. Numbers are little-endian.

use std::fs::File;
use std::ops::Range;
use std::path::Path;

use bytemuck::Pod;
use memmap2::Mmap;
use pregion_tables::InputError;

const WORD: usize = 8;
const HEADER: usize = 2 * WORD;

/// A store that is being written.
pub(crate) struct Sections(Vec<u64>);

pub(crate) struct Store {
    bytes: Bytes,
    sections: Vec<Range<usize>>,
}

enum Bytes {
    Owned(Vec<u64>),
    Mapped(Mmap),
}

impl Sections {
    pub fn new(magic: &[u8; WORD], version: u64) -> Self {
        Self(vec![u64::from_le_bytes(*magic), version])
    }

    pub fn push<T: Pod>(&mut self, values: &[T]) {
        let bytes: &[u8] = bytemuck::cast_slice(values);
        self.0.push(bytes.len() as u64);
        let start = self.0.len();
        self.0.resize(start + bytes.len().div_ceil(WORD), 0);
        bytemuck::cast_slice_mut(&mut self.0[start..])[..bytes.len()].copy_from_slice(bytes);
    }

    pub fn finish(mut self) -> Store {
        let hash = blake3::hash(bytemuck::cast_slice(&self.0));
        let sections = sections(bytemuck::cast_slice(&self.0)).expect("they were just written");
        self.0.extend(hash.as_bytes().as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)));
        Store { bytes: Bytes::Owned(self.0), sections }
    }
}

impl Store {
    /// Maps a file and checks it. `kind` is what to call it.
    pub fn open(
        path: &Path,
        magic: &[u8; WORD],
        version: u64,
        kind: &str,
    ) -> Result<Self, InputError> {
        let refuse = |cause: String| InputError::in_file(path, cause);
        // SAFETY: Pregion replaces these files by renaming, and never changes one in place.
        #[allow(unsafe_code)]
        let mapped = File::open(path).and_then(|file| unsafe { Mmap::map(&file) });
        let bytes = mapped.map_err(|error| refuse(format!("cannot open the {kind}: {error}")))?;
        let found = bytes.strip_prefix(magic).and_then(|rest| rest.first_chunk());
        match found.map(|&word| u64::from_le_bytes(word)) {
            None => return Err(refuse(format!("not a {kind}"))),
            Some(found) if found != version => {
                return Err(refuse(format!(
                    "{kind} format {found}, but this release reads format {version}"
                )));
            }
            Some(_) => {}
        }
        let whole = bytes
            .split_last_chunk::<{ blake3::OUT_LEN }>()
            .filter(|(body, hash)| blake3::hash(body) == **hash);
        let damaged = || refuse(format!("the {kind} is damaged: its checksum does not match"));
        let sections = whole.and_then(|(body, _)| sections(body)).ok_or_else(damaged)?;
        Ok(Self { bytes: Bytes::Mapped(bytes), sections })
    }

    pub fn as_bytes(&self) -> &[u8] {
        match &self.bytes {
            Bytes::Owned(words) => bytemuck::cast_slice(words),
            Bytes::Mapped(bytes) => bytes,
        }
    }

    /// An array, or an empty one if the store has none of that type there.
    pub fn get<T: Pod>(&self, section: usize) -> &[T] {
        let bytes =
            self.sections.get(section).map_or(&[][..], |span| &self.as_bytes()[span.clone()]);
        bytemuck::try_cast_slice(bytes).unwrap_or_default()
    }
}

fn sections(body: &[u8]) -> Option<Vec<Range<usize>>> {
    let (mut sections, mut at) = (Vec::new(), HEADER);
    while at < body.len() {
        let length = usize::try_from(u64::from_le_bytes(*body[at..].first_chunk()?)).ok()?;
        let end = (at + WORD).checked_add(length).filter(|&end| end <= body.len())?;
        sections.push(at + WORD..end);
        at = end.next_multiple_of(WORD);
    }
    Some(sections)
}
