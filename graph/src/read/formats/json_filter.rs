//! Prepares JSON for `serde_json`, which limits neither a string's length nor the depth of a value
//! that is skipped, refuses the `NaN` that Python writes, and rounds very long whole numbers.

use std::io::{self, BufRead, Cursor, Read};

use pregion_tables::nesting::{MAX_DEPTH, MAX_TOKEN_BYTES, too_deep, too_long};

/// A whole number of up to so many characters fits in 64 bits.
const MAX_EXACT_DIGITS: usize = 18;

/// Passes JSON on, with quotes around the words that `serde_json` would refuse or round. Past a
/// limit it fails with [`io::ErrorKind::QuotaExceeded`].
pub(super) struct JsonFilter<R> {
    input: R,
    scanner: Scanner,
    output: Cursor<Vec<u8>>,
}

#[derive(Default)]
struct Scanner {
    depth: usize,
    /// The length so far of the string that is open, if one is.
    string_bytes: Option<usize>,
    follows_backslash: bool,
    /// The number or keyword that is open.
    word: Vec<u8>,
}

impl<R> JsonFilter<R> {
    pub fn new(input: R) -> Self {
        Self { input, scanner: Scanner::default(), output: Cursor::default() }
    }
}

impl<R: BufRead> Read for JsonFilter<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.output.fill_buf()?.is_empty() {
            self.output.set_position(0);
            let output = self.output.get_mut();
            output.clear();
            let input = self.input.fill_buf()?;
            if input.is_empty() {
                self.scanner.end_word(output);
                break;
            }
            let scanned = input.iter().try_for_each(|&byte| self.scanner.scan(byte, output));
            scanned.map_err(|cause| io::Error::new(io::ErrorKind::QuotaExceeded, cause))?;
            let count = input.len();
            self.input.consume(count);
        }
        self.output.read(out)
    }
}

impl Scanner {
    #[inline]
    fn scan(&mut self, byte: u8, output: &mut Vec<u8>) -> Result<(), String> {
        if let Some(length) = self.string_bytes {
            let is_escaped = self.follows_backslash;
            self.follows_backslash = byte == b'\\' && !is_escaped;
            self.string_bytes = (byte != b'"' || is_escaped).then_some(length + 1);
            output.push(byte);
            return if length > MAX_TOKEN_BYTES { Err(too_long()) } else { Ok(()) };
        }
        if byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'+' | b'.') {
            self.word.push(byte);
            return if self.word.len() > MAX_TOKEN_BYTES { Err(too_long()) } else { Ok(()) };
        }
        self.end_word(output);
        match byte {
            b'"' => self.string_bytes = Some(0),
            b'[' | b'{' if self.depth == MAX_DEPTH => return Err(too_deep()),
            b'[' | b'{' => self.depth += 1,
            b']' | b'}' => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        output.push(byte);
        Ok(())
    }

    #[inline]
    fn end_word(&mut self, output: &mut Vec<u8>) {
        let unsigned = self.word.strip_prefix(b"-").unwrap_or(&self.word);
        let is_long = unsigned.len() > MAX_EXACT_DIGITS && unsigned.iter().all(u8::is_ascii_digit);
        if is_long || matches!(unsigned, b"NaN" | b"Infinity") {
            self.word.insert(0, b'"');
            self.word.push(b'"');
        }
        output.append(&mut self.word);
    }
}
