//! Reads a store's file into memory.
//!
//! Mapping the file would spare the copy. But `cp` replaces a file in place, and whoever has it
//! mapped then dies of SIGBUS, or reads bytes that were never checked.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::ops::Range;
use std::path::Path;

use memmap2::MmapMut;
use pregion_tables::InputError;
use zeroize::Zeroizing;

use super::{Format, HEADER, LoadedFile, Store, WORD};

impl Store {
    /// Reads and checks a file of any version up to that of `format`.
    pub fn open(path: &Path, format: Format) -> Result<Self, InputError> {
        let name = format.name;
        let refuse = |cause: String| InputError::in_file(path, cause);
        let unreadable = |error: io::Error| refuse(format!("cannot open the {name}: {error}"));

        let mut file = File::open(path).map_err(unreadable)?;
        let mut header = Vec::new();
        file.by_ref().take(HEADER as u64).read_to_end(&mut header).map_err(unreadable)?;
        let version = parse_version(&header, format).map_err(refuse)?;
        let bytes = read_whole(&mut file).map_err(unreadable)?;

        let damaged = || refuse(format!("the {name} is damaged: its checksum does not match"));
        // The file was read twice, and may have been replaced in between.
        let body = checked_body(&bytes).filter(|body| body.starts_with(&header));
        let spans = body.and_then(array_spans).ok_or_else(damaged)?;
        let format = Format { version, ..format };
        Ok(Self { format, file: Some(LoadedFile { bytes, spans }), pushed: Vec::new() })
    }
}

fn parse_version(header: &[u8], format: Format) -> Result<u64, String> {
    let Format { magic, version: newest, name } = format;
    let word = header.strip_prefix(magic).and_then(|rest| rest.first_chunk());
    let found = u64::from_le_bytes(*word.ok_or_else(|| format!("not a {name}"))?);
    if (1..=newest).contains(&found) {
        return Ok(found);
    }
    let known = if newest == 1 { "format 1".to_owned() } else { format!("formats 1 to {newest}") };
    Err(format!("{name} format {found}, but this release reads {known}"))
}

/// Reads into an anonymous mapping. Unlike a `Vec`, that is aligned for any array, and a lack of
/// memory is an error instead of an abort.
fn read_whole(file: &mut File) -> io::Result<MmapMut> {
    file.rewind()?;
    let length = usize::try_from(file.metadata()?.len()).map_err(io::Error::other)?;
    let mut bytes = MmapMut::map_anon(length)?;
    // With small pages, page faults cost more than the copy.
    #[cfg(target_os = "linux")]
    bytes.advise(memmap2::Advice::HugePage).ok();
    file.read_exact(&mut bytes)?;
    Ok(bytes)
}

/// All but the checksum, if that matches.
fn checked_body(bytes: &[u8]) -> Option<&[u8]> {
    let (body, checksum) = bytes.split_last_chunk::<{ blake3::OUT_LEN }>()?;
    let mut hasher = Zeroizing::new(blake3::Hasher::new());
    (hasher.update_rayon(body).finalize() == *checksum).then_some(body)
}

/// Where each array is, unless one runs past the end.
fn array_spans(body: &[u8]) -> Option<Vec<Range<usize>>> {
    let mut spans = Vec::new();
    let mut at = HEADER;
    while at < body.len() {
        let length = usize::try_from(u64::from_le_bytes(*body[at..].first_chunk()?)).ok()?;
        let end = (at + WORD).checked_add(length).filter(|&end| end <= body.len())?;
        spans.push(at + WORD..end);
        at = end.next_multiple_of(WORD);
    }
    Some(spans)
}
