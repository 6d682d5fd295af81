//! What the targets share.

mod edit;
#[path = "../../algorithms/tests/damage/jobs.rs"]
pub mod jobs;
#[path = "../../algorithms/tests/damage/samples.rs"]
pub mod samples;

use std::alloc::System;
use std::io::{Cursor, Write};

use tempfile::NamedTempFile;
use zip::write::SimpleFileOptions;

pub use self::edit::{Edit, MOST_EDITS, apply};

/// Text may be compressed, and the readers take up to 256 MiB of it at once.
pub const HEAP_FOR_TEXT: usize = 1 << 30;
/// For a few kilobytes of binary input, any more is a runaway allocation.
pub const HEAP_FOR_BINARY: usize = 64 << 20;

/// libFuzzer's own limit on allocations works only under a sanitizer, and its limit on resident
/// memory misses an allocation that is never touched.
#[global_allocator]
static ALLOCATOR: cap::Cap<System> = cap::Cap::new(System, HEAP_FOR_TEXT);

/// Aborts once the heap would pass `heap_bytes`, and keeps parallel loops on the calling thread, so
/// that an input always takes the same path.
pub fn set_up(heap_bytes: usize) {
    ALLOCATOR.set_limit(heap_bytes).expect("little is allocated yet");
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread();
    pool.build_global().expect("there is no pool yet");
}

/// A file that lasts as long as the value.
pub fn file(contents: &[u8]) -> NamedTempFile {
    let mut file = NamedTempFile::new().expect("a temporary file");
    file.write_all(contents).expect("room for the input");
    file
}

/// One of `choices`, whatever the `number`.
pub fn pick<T>(choices: &[T], number: u8) -> &T {
    &choices[usize::from(number) % choices.len()]
}

/// `bytes` as a gzip file.
pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).and_then(|()| encoder.finish()).expect("memory takes every write")
}

/// A zip archive of these names and contents, with no compression.
pub fn stored_zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, contents) in files {
        archive.start_file(*name, options).expect("the names differ");
        archive.write_all(contents).expect("memory takes every write");
    }
    archive.finish().expect("memory takes every write").into_inner()
}
