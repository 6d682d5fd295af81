//! Tells Windows-1252 from UTF-8 and from other code pages, none of which marks itself.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::WINDOWS_1252;

/// How many words with accents the detector sees.
const SAMPLE_WORDS: usize = 2000;
/// `€ ’ – £ « ° µ »`. The other signs share their bytes with common letters of other code pages.
const SIGNS: &[u8] = b"\x80\x92\x96\xa3\xab\xb0\xb5\xbb";

/// What the text so far has turned out to be.
#[derive(Default)]
pub(crate) enum CodePage {
    #[default]
    Ascii,
    Utf8,
    Windows1252 {
        example: String,
    },
    /// Each line that is not UTF-8 is taken to be Windows-1252, whatever the other lines are. That
    /// is safe only for a reader that knows its ids, and so refuses one that was decoded wrongly.
    LineByLine,
}

impl CodePage {
    /// Turns the next whole lines into UTF-8, if they are plainly Windows-1252. Other bytes stay,
    /// to be refused where they matter. `Err` has the offset of UTF-8 that follows Windows-1252.
    pub fn decode(&mut self, bytes: &mut Vec<u8>) -> Result<(), usize> {
        if matches!(self, Self::Utf8) || bytes.is_ascii() {
            return Ok(());
        }
        if matches!(self, Self::LineByLine) {
            decode_each_line(bytes);
            return Ok(());
        }
        if let Some(offset) = first_utf8_letter(bytes) {
            return match self {
                Self::Windows1252 { .. } => Err(offset),
                _ => {
                    *self = Self::Utf8;
                    Ok(())
                }
            };
        }
        if !bytes.iter().all(|byte| !(0x80..0xc0).contains(byte) || SIGNS.contains(byte)) {
            return Ok(());
        }
        if matches!(self, Self::Ascii) {
            let Some(example) = western_example(bytes) else { return Ok(()) };
            *self = Self::Windows1252 { example };
        }
        *bytes = WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned().into_bytes();
        Ok(())
    }

    pub fn note(&self) -> Option<String> {
        let Self::Windows1252 { example } = self else { return None };
        Some(format!("read the text as Windows-1252, as in {}", crate::quoted(example)))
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

fn first_utf8_letter(bytes: &[u8]) -> Option<usize> {
    let mut offset = 0;
    bytes.utf8_chunks().find_map(|chunk| {
        let found = chunk.valid().bytes().position(|byte| !byte.is_ascii()).map(|at| offset + at);
        offset += chunk.valid().len() + chunk.invalid().len();
        found
    })
}

/// The first word with an accent, if the likeliest code page spells the words as Windows-1252 does.
fn western_example(bytes: &[u8]) -> Option<String> {
    let words = bytes.split(|byte| b" \t\r\n,;:|\"".contains(byte)).filter(|word| !word.is_ascii());
    let sample = words.take(SAMPLE_WORDS).collect::<Vec<_>>().join(&b' ');
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, false);
    detector.feed(b" ", true);
    let likeliest = detector.guess(None, Utf8Detection::Deny);
    let western = WINDOWS_1252.decode_without_bom_handling(&sample).0;
    let agrees = likeliest.decode_without_bom_handling(&sample).0 == western;
    western.split(' ').next().filter(|_| agrees).map(str::to_owned)
}
