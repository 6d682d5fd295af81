//! Every line of a file, for formats in which blank lines count, or comments have their own marks.

use std::io::BufRead;

use pregion_tables::{InputError, MAX_LINE_BYTES, TextStream, unreadable};

/// Visits each line without its LF, CRLF or CR. An `Err` from `visit` becomes an error at that line.
pub(super) fn for_each_line(
    stream: TextStream,
    mut visit: impl FnMut(&[u8]) -> Result<(), String>,
) -> Result<(), InputError> {
    let path = stream.path().to_owned();
    let mut reader = stream.into_reader();
    let mut line = Vec::new();
    let mut number = 1;
    let mut follows_cr = false;
    loop {
        let at_line = |cause| InputError::at_line(&path, number, cause);
        let bytes = reader.fill_buf().map_err(|error| unreadable(&path, &error))?;
        if bytes.is_empty() {
            return if line.is_empty() { Ok(()) } else { visit(&line).map_err(at_line) };
        }
        if std::mem::take(&mut follows_cr) && bytes[0] == b'\n' {
            reader.consume(1);
            continue;
        }
        let end = bytes.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
        line.extend_from_slice(&bytes[..end.unwrap_or(bytes.len())]);
        if line.len() > MAX_LINE_BYTES {
            return Err(at_line(format!("longer than the limit of {} MiB", MAX_LINE_BYTES >> 20)));
        }
        let used = end.map_or(bytes.len(), |end| end + 1);
        if let Some(end) = end {
            follows_cr = bytes[end] == b'\r';
            visit(&line).map_err(at_line)?;
            line.clear();
            number += 1;
        }
        reader.consume(used);
    }
}

/// A line that holds ids, as text.
pub(super) fn as_text(line: &[u8]) -> Result<&str, String> {
    str::from_utf8(line).map_err(|_| not_utf8())
}

pub(super) fn not_utf8() -> String {
    "the text is not UTF-8; name the encoding, such as --encoding windows-1252".to_owned()
}

/// The start of a file, from which its format is told.
pub(super) struct Sample {
    /// With every line end made `\n`.
    pub text: String,
    /// Whether this is all of the file. If not, the last line may be cut short.
    pub is_whole: bool,
}

impl Sample {
    pub fn of(stream: &TextStream) -> Self {
        // Each format takes a sample of every file, so the usual case is spared the slow steps.
        let mut text = match str::from_utf8(stream.start()) {
            Ok(text) => text.to_owned(),
            Err(_) => String::from_utf8_lossy(stream.start()).into_owned(),
        };
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        Self { text, is_whole: stream.is_short() }
    }

    /// The lines that are not cut short, trimmed.
    pub fn lines(&self) -> impl Iterator<Item = &str> {
        let end = if self.is_whole { self.text.len() } else { self.text.rfind('\n').unwrap_or(0) };
        self.text[..end].lines().map(str::trim)
    }

    /// The [`Sample::lines`] that are neither blank nor what a table takes for comments.
    pub fn rows(&self) -> impl Iterator<Item = &str> {
        self.lines().filter(|line| !line.is_empty() && !line.starts_with(['#', '%']))
    }

    pub fn first_row(&self) -> &str {
        self.rows().next().unwrap_or_default()
    }
}
