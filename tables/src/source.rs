//! From a path to UTF-8 bytes: archives, Parquet and character encodings.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::str::FromStr;

use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::code_page::CodePage;
use crate::compression::{ByteStream, decompress};
use crate::error::{InputError, quoted};

/// The most that is ever held in memory as one piece of text.
pub(crate) const MAX_TEXT_BYTES: u64 = 256 << 20;

/// What an opened stream holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Content {
    /// Text whose encoding was marked or stated.
    Text,
    /// Text that should be UTF-8, but could be in a code page.
    UnmarkedText,
    /// A Parquet file, presented as CSV with a header.
    Parquet,
    /// A workbook's sheet, presented as CSV. Like any CSV, it may have title rows or no header.
    Sheet,
}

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
    let (stream, content) = open(path, None)?;
    let mut limited = stream.take(MAX_TEXT_BYTES + 1);
    limited.read_to_end(&mut bytes).map_err(|error| unreadable(path, &error))?;
    if bytes.len() as u64 > MAX_TEXT_BYTES {
        return Err(too_large(path));
    }
    if content == Content::UnmarkedText {
        // Only a later block can contradict an earlier one, and this is the only block.
        let _ = CodePage::default().decode(&mut bytes);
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
pub(crate) fn open(
    path: &Path,
    encoding: Option<Encoding>,
) -> Result<(ByteStream, Content), InputError> {
    open_stream(path, encoding).map_err(|error| unreadable(path, &error))
}

fn open_stream(path: &Path, encoding: Option<Encoding>) -> io::Result<(ByteStream, Content)> {
    let is_stdin = path == Path::new("-");
    let raw: ByteStream =
        if is_stdin { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let (raw_start, raw) = peek(raw)?;
    let (start, stream) = peek(decompress(&raw_start, raw)?)?;
    if !is_parquet(&start) {
        return decode(&start, stream, encoding);
    }
    let is_seekable = is_parquet(&raw_start) && !is_stdin && path.is_file();
    Ok((open_parquet(stream, is_seekable.then_some(path))?, Content::Parquet))
}

/// Parquet starts with the magic `PAR1` and then a Thrift structure, which holds control bytes.
/// Those tell it from a text file whose first id is the gene PAR1.
fn is_parquet(start: &[u8]) -> bool {
    let is_binary = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    start.strip_prefix(b"PAR1").is_some_and(|rest| rest.iter().any(is_binary))
}

pub(crate) fn too_large(path: &Path) -> InputError {
    InputError::in_file(path, "larger than the limit of 256 MiB")
}

/// Words an error from reading the stream of `path`.
pub fn unreadable(path: &Path, error: &io::Error) -> InputError {
    match error.kind() {
        io::ErrorKind::NotFound => InputError::in_file(path, "no such file"),
        io::ErrorKind::IsADirectory => InputError::in_file(path, "a folder, not a file"),
        io::ErrorKind::UnexpectedEof => InputError::in_file(path, "the archive is cut short"),
        _ => InputError::in_file(path, format!("cannot be read: {error}")),
    }
}

/// Parquet is read from its end, so anything but a seekable `file` must be held in memory.
#[cfg(feature = "parquet")]
fn open_parquet(mut stream: ByteStream, file: Option<&Path>) -> io::Result<ByteStream> {
    use crate::parquet::ParquetText;
    if let Some(path) = file {
        return Ok(Box::new(ParquetText::open(File::open(path)?)?));
    }
    let mut bytes = Vec::new();
    if stream.by_ref().take(MAX_TEXT_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_TEXT_BYTES {
        return Err(io::Error::other("Parquet of over 256 MiB must be a plain file"));
    }
    Ok(Box::new(ParquetText::open(bytes::Bytes::from(bytes))?))
}

#[cfg(not(feature = "parquet"))]
fn open_parquet(_: ByteStream, _: Option<&Path>) -> io::Result<ByteStream> {
    Err(io::Error::other("it is Parquet, and this build lacks the `parquet` feature"))
}

/// Converts a stream to UTF-8. What its first bytes show overrides the `stated` encoding.
fn decode(
    start: &[u8],
    mut stream: ByteStream,
    stated: Option<Encoding>,
) -> io::Result<(ByteStream, Content)> {
    let encoding = match (start, stated) {
        ([0xef, 0xbb, 0xbf, ..], _) => {
            stream.read_exact(&mut [0; 3])?;
            encoding_rs::UTF_8
        }
        // UTF-16 shows by its byte-order mark, or by a zero byte beside each ASCII character.
        ([0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..], _) => encoding_rs::UTF_16LE,
        ([0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..], _) => encoding_rs::UTF_16BE,
        (_, Some(Encoding(stated))) => stated,
        (_, None) => return Ok((stream, Content::UnmarkedText)),
    };
    // Decoding UTF-8 would replace bad bytes, and so could merge two ids.
    if encoding != encoding_rs::UTF_8 {
        stream = Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(stream));
    }
    Ok((stream, Content::Text))
}

/// The first eight bytes, and a stream that still begins with them.
fn peek(mut stream: ByteStream) -> io::Result<(Vec<u8>, ByteStream)> {
    let mut start = Vec::new();
    stream.by_ref().take(8).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(stream))))
}
