//! From a path to UTF-8 bytes: decompression and character encodings.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::str::FromStr;

use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::{InputError, quoted};

pub(crate) type Source = Box<dyn Read + Send>;

const MAX_TEXT_BYTES: u64 = 256 << 20;

/// A character encoding, for files that do not mark their own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Encoding(&'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = String;

    fn from_str(label: &str) -> Result<Self, String> {
        encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())
            .map(Self)
            .ok_or_else(|| format!("unknown encoding {}; try windows-1252", quoted(label)))
    }
}

impl std::fmt::Display for Encoding {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.0.name())
    }
}

/// Reads a whole file of at most 256 MiB, such as TOML or JSON, with its line ends made `\n`.
pub fn read_text(path: &Path) -> Result<String, InputError> {
    let mut bytes = Vec::new();
    let mut source = open(path, None)?.take(MAX_TEXT_BYTES + 1);
    source.read_to_end(&mut bytes).map_err(|error| unreadable(path, &error))?;
    if bytes.len() as u64 > MAX_TEXT_BYTES {
        return Err(InputError::in_file(path, "larger than the limit of 256 MiB"));
    }
    match String::from_utf8(bytes) {
        Ok(text) => Ok(text.replace("\r\n", "\n").replace('\r', "\n")),
        Err(error) => {
            let text = String::from_utf8_lossy(error.as_bytes());
            let offset = error.utf8_error().valid_up_to();
            Err(InputError::at_offset(path, &text, offset, "not UTF-8; save the file as UTF-8"))
        }
    }
}

/// Opens `path`, or standard input for `-`.
pub(crate) fn open(path: &Path, encoding: Option<Encoding>) -> Result<Source, InputError> {
    let raw: io::Result<Source> = if path == Path::new("-") {
        Ok(Box::new(io::stdin()))
    } else {
        File::open(path).map(|file| Box::new(file) as Source)
    };
    raw.and_then(decompressed)
        .and_then(|source| decoded(source, encoding))
        .map_err(|error| unreadable(path, &error))
}

pub(crate) fn unreadable(path: &Path, error: &io::Error) -> InputError {
    match error.kind() {
        io::ErrorKind::NotFound => InputError::in_file(path, "no such file"),
        io::ErrorKind::IsADirectory => InputError::in_file(path, "a folder, not a file"),
        io::ErrorKind::UnexpectedEof => InputError::in_file(path, "the archive is cut short"),
        _ => InputError::in_file(path, format!("cannot be read: {error}")),
    }
}

fn decompressed(source: Source) -> io::Result<Source> {
    let (start, source) = peek(source)?;
    Ok(match start.as_slice() {
        [0x1f, 0x8b, ..] => Box::new(flate2::read::MultiGzDecoder::new(source)),
        [0x28, 0xb5, 0x2f, 0xfd] => Box::new(zstd::Decoder::new(source)?),
        b"PK\x03\x04" => {
            return Err(io::Error::other("it is a zip file or workbook; unpack it or save as CSV"));
        }
        _ => source,
    })
}

fn decoded(source: Source, stated: Option<Encoding>) -> io::Result<Source> {
    let (start, mut source) = peek(source)?;
    let encoding = match start.as_slice() {
        [0xef, 0xbb, 0xbf, ..] => {
            source.read_exact(&mut [0; 3])?;
            None
        }
        // UTF-16 shows by its byte-order mark, or by a zero byte beside each ASCII character.
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0] => Some(encoding_rs::UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255] => Some(encoding_rs::UTF_16BE),
        // Decoding UTF-8 would replace bad bytes, and so could merge two ids.
        _ => stated.map(|stated| stated.0).filter(|&stated| stated != encoding_rs::UTF_8),
    };
    Ok(match encoding {
        None => source,
        Some(_) => Box::new(DecodeReaderBytesBuilder::new().encoding(encoding).build(source)),
    })
}

/// The first four bytes, and a source that still begins with them.
fn peek(mut source: Source) -> io::Result<(Vec<u8>, Source)> {
    let mut start = Vec::new();
    source.by_ref().take(4).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(source))))
}
