//! Standard output and standard error.

use std::io::{self, Write};
use std::path::Path;

use pregion_engine::Error;

use super::process::clean_up_on_signals;
use crate::output::files::{Destination, write_stream};

/// Writes a command's result to standard output.
pub(super) fn print(text: &str) -> Result<(), Error> {
    write_stream(io::stdout(), |out| out.write_all(text.as_bytes()))
}

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic if that is closed.
pub(super) fn print_status(line: &str) {
    writeln!(io::stderr(), "{line}").ok();
}

pub(super) fn print_notes(notes: impl IntoIterator<Item = String>) {
    for note in notes {
        print_status(&format!("note: {note}"));
    }
}

/// Where an `--out FILE` goes, checked before the work that fills it.
pub(super) enum Output {
    /// The user gave `-`.
    Standard,
    Path(Destination),
}

impl Output {
    pub fn new(path: &Path) -> Result<Self, Error> {
        if path == Path::new("-") {
            return Ok(Self::Standard);
        }
        clean_up_on_signals();
        Destination::new(path).map(Self::Path)
    }

    pub fn write(
        self,
        contents: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
    ) -> Result<(), Error> {
        match self {
            Self::Standard => write_stream(io::stdout(), contents),
            Self::Path(destination) => destination.write(contents),
        }
    }
}
