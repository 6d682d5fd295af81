//! The limit on how far an input may expand, which stops a decompression bomb.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::source::refusal;

/// Any input may expand to this, however small it is.
const FREE_BYTES: u64 = 64 << 20;
/// Deflate cannot pass 1,032 to 1, so no gzip file reaches this. Bombs in other codecs are far past it.
const MAX_RATIO: u64 = 1100;
/// A deflated bomb stays below [`MAX_RATIO`], but deflate packs real tables far less than this.
const MAX_DEFLATED_ARCHIVE_RATIO: u64 = 200;

/// Compares what has been read of an input with all that has been unpacked from it. Its parts and
/// layers share one meter, so that many small bombs count as one large one.
#[derive(Clone)]
pub(crate) struct Meter(Arc<Counts>);

struct Counts {
    packed: AtomicU64,
    unpacked: AtomicU64,
    max_ratio: AtomicU64,
}

impl Meter {
    pub fn new() -> Self {
        let counts = Counts { packed: 0.into(), unpacked: 0.into(), max_ratio: MAX_RATIO.into() };
        Self(Arc::new(counts))
    }

    /// Lowers the limit to that of a zip file or a gzipped tar file.
    pub fn limit_as_deflated_archive(&self) {
        self.0.max_ratio.store(MAX_DEFLATED_ARCHIVE_RATIO, Relaxed);
    }

    /// Counts what is read from a file of `length` bytes. Reading it twice earns no more.
    pub fn packed<R>(&self, file: R, length: u64) -> Packed<R> {
        Packed { file, uncounted: length, meter: self.clone() }
    }

    /// Counts what a decoder yields, and fails past the limit.
    pub fn unpacked<R>(&self, decoder: R) -> Unpacked<R> {
        Unpacked { decoder, meter: self.clone() }
    }

    pub fn add_unpacked(&self, bytes: u64) -> io::Result<()> {
        let unpacked = self.0.unpacked.fetch_add(bytes, Relaxed).saturating_add(bytes);
        self.check(self.0.packed.load(Relaxed), unpacked)
    }

    /// Checks sizes alone, so that a file which declares too much is refused before it is unpacked.
    pub fn check(&self, packed: u64, unpacked: u64) -> io::Result<()> {
        let ratio = self.0.max_ratio.load(Relaxed);
        if unpacked.saturating_sub(FREE_BYTES) <= packed.saturating_mul(ratio) {
            return Ok(());
        }
        Err(refusal(format!(
            "it expands past the limit of {} MiB and {ratio} times its size; if you trust it, \
             unpack it or save it as CSV",
            FREE_BYTES >> 20
        )))
    }
}

pub(crate) struct Packed<R> {
    file: R,
    uncounted: u64,
    meter: Meter,
}

impl<R: Read> Read for Packed<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.file.read(buffer)?;
        let counted = self.uncounted.min(read as u64);
        self.uncounted -= counted;
        self.meter.0.packed.fetch_add(counted, Relaxed);
        Ok(read)
    }
}

impl<R: Seek> Seek for Packed<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

pub(crate) struct Unpacked<R> {
    decoder: R,
    meter: Meter,
}

impl<R: Read> Read for Unpacked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.decoder.read(buffer)?;
        self.meter.add_unpacked(read as u64)?;
        Ok(read)
    }
}
