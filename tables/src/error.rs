use std::fmt;
use std::path::{Path, PathBuf};

/// Something wrong with a file that the user supplied.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct InputError {
    path: PathBuf,
    line: Option<u64>,
    cause: String,
    has_no_rows: bool,
}

impl InputError {
    /// An error in the file as a whole.
    pub fn in_file(path: impl AsRef<Path>, cause: impl fmt::Display) -> Self {
        Self {
            path: path.as_ref().to_owned(),
            line: None,
            cause: cause.to_string(),
            has_no_rows: false,
        }
    }

    /// A file that is well formed, but holds no data.
    pub fn no_rows(path: impl AsRef<Path>, cause: impl fmt::Display) -> Self {
        Self { has_no_rows: true, ..Self::in_file(path, cause) }
    }

    /// Whether the only problem is that the file holds no data.
    pub fn has_no_rows(&self) -> bool {
        self.has_no_rows
    }

    /// An error on one line, counted from 1. Line 0 stands for the file as a whole.
    pub fn at_line(path: impl AsRef<Path>, line: u64, cause: impl fmt::Display) -> Self {
        Self { line: (line > 0).then_some(line), ..Self::in_file(path, cause) }
    }

    /// An error at a byte offset into the file's `text`.
    pub fn at_offset(
        path: impl AsRef<Path>,
        text: &str,
        offset: usize,
        cause: impl fmt::Display,
    ) -> Self {
        let line_breaks = text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        Self::at_line(path, line_breaks as u64 + 1, cause)
    }

    /// Appends advice on how to fix the error, which only the caller is able to give.
    #[must_use]
    pub fn with_advice(self, advice: &str) -> Self {
        Self { cause: format!("{}; {advice}", self.cause), ..self }
    }

    /// The line that the error is on, unless it concerns the whole file.
    pub fn line(&self) -> Option<u64> {
        self.line
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.path.display())?;
        if let Some(line) = self.line {
            write!(f, ", line {line}")?;
        }
        write!(f, ": {}", self.cause)
    }
}

impl std::error::Error for InputError {}

/// Quotes a user's text for a message. Long text is truncated, and control characters are escaped
/// so that they cannot act on a terminal.
pub fn quoted(text: impl AsRef<[u8]>) -> String {
    const MAX_CHARACTERS: usize = 60;
    let text = String::from_utf8_lossy(text.as_ref());
    let mut characters = text.chars();
    let mut shown = String::from("`");
    for character in characters.by_ref().take(MAX_CHARACTERS) {
        if character.is_control() {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    if characters.next().is_some() {
        shown.push('…');
    }
    shown.push('`');
    shown
}

pub(crate) fn quoted_path(path: &Path) -> String {
    quoted(path.as_os_str().as_encoded_bytes())
}
