//! Places: what a user's table says of where a vertex lives, such as a country.

use pregion_tables::quoted;
use unicode_normalization::UnicodeNormalization;

/// How many characters are compared in looking for a near miss, whose cost is quadratic.
const MAX_COMPARED: usize = 64;
/// A near miss has at most one typing error in this many characters.
const CHARACTERS_PER_ERROR: usize = 4;

/// A place's name, in any script. Two are equal if they differ only in case, spacing or Unicode
/// normal form.
#[derive(Debug, Clone)]
pub struct Place {
    name: String,
    key: String,
}

impl Place {
    /// The place called `name`.
    pub fn new(name: &str) -> Self {
        let words: Vec<_> = name.split_whitespace().collect();
        let name: String = words.join(" ").nfc().collect();
        Self { key: name.to_lowercase(), name }
    }

    /// Its name in normal form C, with single spaces between the words.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What all ways to write it have in common.
    pub fn key(&self) -> &str {
        &self.key
    }

    pub(crate) fn quoted(&self) -> String {
        quoted(&self.name)
    }

    /// Its runs of letters and digits, transliterated to ASCII.
    pub(crate) fn ascii_words(&self) -> Vec<String> {
        let ascii = deunicode::deunicode_with_tofu(&self.name, " ");
        let words = ascii.split(|character: char| !character.is_ascii_alphanumeric());
        words.filter(|word| !word.is_empty()).map(str::to_owned).collect()
    }

    /// Its name without accents, punctuation or case.
    pub(crate) fn bare_letters(&self) -> String {
        let mut letters = self.ascii_words().concat().to_ascii_lowercase();
        letters.truncate(MAX_COMPARED);
        letters
    }

    /// The likeliest of `others` to be this place, misspelt.
    pub(crate) fn near_miss<'a>(&self, others: impl Iterator<Item = &'a Self>) -> Option<&'a Self> {
        let letters = self.bare_letters();
        let with_errors =
            |other: &'a Self| (strsim::osa_distance(&letters, &other.bare_letters()), other);
        let (errors, nearest) =
            others.map(with_errors).min_by_key(|&(errors, other)| (errors, other.key()))?;
        (errors * CHARACTERS_PER_ERROR <= letters.len()).then_some(nearest)
    }
}

impl PartialEq for Place {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}
