//! Small files that are read as one piece of text.

use std::io::{self, Read};
use std::path::Path;

use crate::code_page::CodePage;
use crate::error::InputError;
use crate::parts::{Part, Parts};
use crate::source::{Content, MAX_TEXT_BYTES, too_large, unreadable};

/// Reads a whole file of at most 256 MiB, such as TOML or JSON, with its line ends made `\n`.
pub fn read_text(path: &Path) -> Result<String, InputError> {
    let mut bytes = Vec::new();
    if path.is_dir() {
        return Err(unreadable(path, &io::ErrorKind::IsADirectory.into()));
    }
    let mut parts = Parts::open(path, None)?;
    let (Some(first), 1) = (parts.next(), parts.total()) else {
        return Err(InputError::in_file(path, "it holds several files; name the one to read"));
    };
    let Part { stream, content, .. } = first?;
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
