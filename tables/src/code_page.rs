//! Tells Windows-1252 from UTF-8 and from other code pages, none of which marks itself.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::WINDOWS_1252;

use crate::error::quoted;

/// How many non-ASCII words the detector is shown.
const SAMPLE_WORDS: usize = 2000;
/// The symbols that Windows-1252 text may hold: `€ ’ – £ « ° µ »`. Its other symbols share their
/// bytes with common letters of other code pages, so they count as evidence against it.
const ALLOWED_SYMBOLS: &[u8] = b"\x80\x92\x96\xa3\xab\xb0\xb5\xbb";

/// The encoding that the text read so far has turned out to have.
#[derive(Default)]
pub(crate) enum CodePage {
    #[default]
    Ascii,
    Utf8,
    Windows1252 {
        /// A decoded word, which lets the user check the guess.
        example: String,
    },
    /// Each line that is not UTF-8 is taken to be Windows-1252, whatever the other lines are. That
    /// is safe only for a reader that knows its ids, and so refuses one that was decoded wrongly.
    LineByLine,
}

/// Text that was read as Windows-1252 goes on in UTF-8.
pub(crate) struct MixedEncodings {
    /// Where the first UTF-8 character is in the block.
    pub offset: usize,
}

impl CodePage {
    /// Converts the next block of whole lines to UTF-8, if it is clearly Windows-1252. Any other
    /// invalid bytes are left as they are, to be refused only if they are in a field that is used.
    pub fn decode(&mut self, bytes: &mut Vec<u8>) -> Result<(), MixedEncodings> {
        if matches!(self, Self::Utf8) || bytes.is_ascii() {
            return Ok(());
        }
        if matches!(self, Self::LineByLine) {
            decode_each_line(bytes);
            return Ok(());
        }
        if let Some(offset) = first_multibyte_character(bytes) {
            if matches!(self, Self::Windows1252 { .. }) {
                return Err(MixedEncodings { offset });
            }
            *self = Self::Utf8;
            return Ok(());
        }
        if bytes.iter().any(|byte| (0x80..0xc0).contains(byte) && !ALLOWED_SYMBOLS.contains(byte)) {
            return Ok(());
        }
        if matches!(self, Self::Ascii) {
            let Some(example) = detect_windows_1252(bytes) else { return Ok(()) };
            *self = Self::Windows1252 { example };
        }
        *bytes = WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned().into_bytes();
        Ok(())
    }

    /// Tells the user of a guess, if one was made.
    pub fn note(&self) -> Option<String> {
        let Self::Windows1252 { example } = self else { return None };
        Some(format!("read the text as Windows-1252, as in {}", quoted(example)))
    }
}

fn decode_each_line(bytes: &mut Vec<u8>) {
    if str::from_utf8(bytes).is_ok() {
        return;
    }
    let mut text = String::with_capacity(bytes.len());
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        match str::from_utf8(line) {
            Ok(line) => text.push_str(line),
            Err(_) => text.push_str(&WINDOWS_1252.decode_without_bom_handling(line).0),
        }
    }
    *bytes = text.into_bytes();
}

/// The offset of the first valid UTF-8 character that is not ASCII.
fn first_multibyte_character(bytes: &[u8]) -> Option<usize> {
    let mut offset = 0;
    for chunk in bytes.utf8_chunks() {
        if let Some(position) = chunk.valid().bytes().position(|byte| !byte.is_ascii()) {
            return Some(offset + position);
        }
        offset += chunk.valid().len() + chunk.invalid().len();
    }
    None
}

/// If the likeliest code page decodes the non-ASCII words as Windows-1252 does, returns the first.
fn detect_windows_1252(bytes: &[u8]) -> Option<String> {
    let words = bytes.split(|byte| b" \t\r\n,;:|\"".contains(byte)).filter(|word| !word.is_ascii());
    let sample = words.take(SAMPLE_WORDS).collect::<Vec<_>>().join(&b' ');
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, false);
    detector.feed(b" ", true);
    let likeliest = detector.guess(None, Utf8Detection::Deny);
    let western = WINDOWS_1252.decode_without_bom_handling(&sample).0;
    if likeliest.decode_without_bom_handling(&sample).0 != western {
        return None;
    }
    western.split(' ').next().map(str::to_owned)
}
