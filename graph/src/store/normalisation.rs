use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::Format;

/// How an index compares keywords and labels.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Normalisation {
    /// Byte for byte.
    None,
    /// In Unicode's form C, where `é` is the same whether it was one code point or two.
    Nfc,
}

impl Normalisation {
    /// Format 1 of every index holds words as they were written, perhaps one word in two forms.
    /// Only a query that is left as it was written finds those.
    pub fn of(format: Format) -> Self {
        if format.version == 1 { Self::None } else { Self::Nfc }
    }

    /// The form in which `word` is stored and looked up.
    pub fn apply(self, word: &str) -> Cow<'_, str> {
        if self == Self::None || is_nfc(word) { word.into() } else { word.nfc().collect() }
    }
}
