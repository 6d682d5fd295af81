//! An open input, before anything assumes that it is made of lines.

use std::io::{BufRead, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};

use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::blocks::is_comment;
use crate::error::InputError;
use crate::parts::{Part, Parts};
use crate::source::{Content, Encoding, unreadable};

/// How much of an input can be looked at before it is read.
const START_BYTES: usize = 64 << 10;
const BUFFER_BYTES: usize = 128 << 10;

/// An input that has been unpacked and decoded, and whose start tells its format.
///
/// A nested format, such as XML, is then read as bytes. Any other becomes a
/// [`Document`](crate::Document).
pub struct TextStream {
    pub(crate) path: PathBuf,
    pub(crate) first: Part,
    pub(crate) rest: Parts,
    start: Vec<u8>,
}

impl TextStream {
    /// Opens a file or a folder, or standard input for `-`.
    pub fn open(path: &Path, encoding: Option<Encoding>) -> Result<Self, InputError> {
        let mut rest = Parts::open(path, encoding)?;
        let mut first =
            rest.next().ok_or_else(|| InputError::no_rows(path, "it has no files"))??;
        let mut start = read_start(&mut first)?;
        // An empty part shows nothing of the format.
        while start.trim_ascii().is_empty()
            && start.len() < START_BYTES
            && let Some(next) = rest.next()
        {
            first = next?;
            start = read_start(&mut first)?;
        }
        first.stream = Box::new(Cursor::new(start.clone()).chain(first.stream));
        Ok(Self { path: path.to_owned(), first, rest, start })
    }

    /// The path that was opened.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The path of the first file, which for an archive goes on with the name inside it.
    pub fn first_file(&self) -> &Path {
        &self.first.path
    }

    /// How many files there are.
    pub fn part_count(&self) -> usize {
        self.rest.total()
    }

    /// Whether the file is text, and not a binary table that is presented as CSV.
    pub fn is_text(&self) -> bool {
        matches!(self.first.content, Content::Text | Content::UnmarkedText)
    }

    /// The first 64 KiB of the first file.
    pub fn start(&self) -> &[u8] {
        &self.start
    }

    /// Whether [`TextStream::start`] is all of the first file.
    pub fn is_short(&self) -> bool {
        self.start.len() < START_BYTES
    }

    /// The first line of [`TextStream::start`] that is neither blank nor a comment.
    pub fn first_row(&self) -> &[u8] {
        let mut lines = self.start.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii);
        lines.find(|line| !line.is_empty() && !is_comment(line)).unwrap_or_default()
    }

    /// What was chosen or passed over, for the user's summary.
    pub fn notes(&self) -> Vec<String> {
        self.rest.notes()
    }

    /// Decodes the first file as its own text declares, unless its encoding was marked or stated.
    /// [`TextStream::start`] stays as it was.
    #[must_use]
    pub fn declaring(mut self, encoding: Option<Encoding>) -> Self {
        // A declaration of UTF-16 that can be read as ASCII is wrong, and this makes it UTF-8.
        let declared = encoding.map(|encoding| encoding.0.output_encoding());
        let differs = declared.is_some_and(|declared| declared != encoding_rs::UTF_8);
        if differs && self.first.content == Content::UnmarkedText {
            let decoder =
                DecodeReaderBytesBuilder::new().encoding(declared).build(self.first.stream);
            self.first.stream = Box::new(decoder);
            self.first.content = Content::Text;
        }
        self
    }

    /// The first file's bytes. They are UTF-8 if its encoding was marked or stated.
    pub fn into_reader(self) -> impl BufRead + Send {
        BufReader::with_capacity(BUFFER_BYTES, self.first.stream)
    }
}

fn read_start(part: &mut Part) -> Result<Vec<u8>, InputError> {
    let mut start = Vec::new();
    let read = part.stream.by_ref().take(START_BYTES as u64).read_to_end(&mut start);
    read.map_err(|error| unreadable(&part.path, &error))?;
    Ok(start)
}
