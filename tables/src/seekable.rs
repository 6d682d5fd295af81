//! Bytes that can be read in any order, which zip and Parquet need since their index comes last.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use tempfile::SpooledTempFile;

use crate::source::refusal;

/// Past this, a spool moves from memory to a temporary file.
const MAX_SPOOL_MEMORY: usize = 256 << 20;

trait ReadSeek: Read + Seek + Send {}
impl<T: Read + Seek + Send> ReadSeek for T {}

/// A range of a file. Each clone has a position of its own.
#[derive(Clone)]
pub(crate) struct Seekable {
    file: Arc<Mutex<dyn ReadSeek>>,
    start: u64,
    length: u64,
    position: u64,
}

impl Seekable {
    pub fn new(file: impl Read + Seek + Send + 'static, length: u64) -> Self {
        Self { file: Arc::new(Mutex::new(file)), start: 0, length, position: 0 }
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    pub fn slice(&self, range: Range<u64>) -> io::Result<Self> {
        if range.start > range.end || range.end > self.length {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        Ok(Self {
            file: Arc::clone(&self.file),
            start: self.start + range.start,
            length: range.end - range.start,
            position: 0,
        })
    }
}

impl Read for Seekable {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let wanted = self.length.saturating_sub(self.position).min(buffer.len() as u64) as usize;
        if wanted == 0 {
            return Ok(0);
        }
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.start + self.position))?;
        let read = file.read(&mut buffer[..wanted])?;
        self.position += read as u64;
        Ok(read)
    }
}

impl Seek for Seekable {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.length.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

/// Makes a stream seekable by keeping it. A large one goes to a temporary file that has no name, so
/// that no other user can open it, and nothing is left even after a crash.
pub(crate) struct Spool {
    file: SpooledTempFile,
    length: u64,
}

impl Spool {
    pub fn new() -> Self {
        Self { file: SpooledTempFile::new(MAX_SPOOL_MEMORY), length: 0 }
    }

    /// Returns where the stream's bytes lie in the spool.
    pub fn append(&mut self, mut stream: impl Read) -> io::Result<Range<u64>> {
        let start = self.length;
        io::copy(&mut stream, self)?;
        Ok(start..self.length)
    }

    pub fn finish(self) -> Seekable {
        Seekable::new(self.file, self.length)
    }
}

impl Write for Spool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.write(bytes).map_err(|error| {
            refusal(format!(
                "it cannot be kept in a temporary file ({error}); unpack it, or set TMPDIR to a \
                 folder with room"
            ))
        })?;
        self.length += written as u64;
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
