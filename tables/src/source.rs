//! From a file's bytes to UTF-8 text, and the words for what can go wrong on the way.

use std::fmt;
use std::io::{self, Read};
use std::path::Path;
use std::str::FromStr;

use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::error::{InputError, quoted};

/// Bytes from a file, a pipe or a decoder.
pub(crate) type ByteStream = Box<dyn Read + Send>;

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
pub struct Encoding(pub(crate) &'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = String;

    fn from_str(label: &str) -> Result<Self, String> {
        encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())
            .map(Self)
            .ok_or_else(|| format!("unknown encoding {}; try windows-1252", quoted(label)))
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.name())
    }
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
        _ if error.raw_os_error().is_none() && is_worded(error) => InputError::in_file(path, error),
        _ => InputError::in_file(path, format!("cannot be read: {error}")),
    }
}

/// A cause that is worded for users already. The decoders around it pass it on as it is.
#[derive(Debug)]
struct Refusal(String);

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Refusal {}

pub(crate) fn refusal(cause: impl Into<String>) -> io::Error {
    io::Error::other(Refusal(cause.into()))
}

/// Whether an error is a [`refusal`] or the system's, and not a decoder's own.
pub(crate) fn is_worded(error: &io::Error) -> bool {
    error.raw_os_error().is_some() || error.get_ref().is_some_and(|inner| inner.is::<Refusal>())
}

/// Rewords an error from the decoder of an archive `format`. It may quote the file's own bytes.
pub(crate) fn damaged(format: &str, error: io::Error) -> io::Error {
    if is_worded(&error) {
        return error;
    }
    let detail = error.to_string();
    // The `tar` crate tells an early end only by its words.
    let tar_ended = detail.contains("unexpected EOF") || detail.contains("read entire block");
    if error.kind() == io::ErrorKind::UnexpectedEof || tar_ended {
        return refusal(format!("the archive is cut short: its {format} data ends early"));
    }
    refusal(format!("the {format} archive is damaged ({})", quoted(detail)))
}

/// Converts a stream to UTF-8. What its first bytes show overrides the `stated` encoding.
pub(crate) fn decode(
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
