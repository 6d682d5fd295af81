//! A column's name, taken apart into words.

use pregion_tables::Column;

use super::vocabulary::{self, IDS, PLACEHOLDERS, ROW_NUMBERS, Words, fold};

/// No longer text is anybody's name for a column.
const MAX_BYTES: usize = 128;
/// The types that Neo4j and Neptune write after a colon.
const TYPES: [&str; 11] = [
    "int", "long", "short", "byte", "float", "double", "string", "bool", "boolean", "date",
    "datetime",
];
/// What is often joined to another word with no mark, as in `senderid`.
const SUFFIXES: [&str; 5] = ["id", "name", "node", "account", "nummer"];

pub(super) struct Heading {
    /// In lower case and without accents.
    pub words: Vec<String>,
    /// The words with nothing between them.
    pub joined: String,
}

impl Heading {
    pub fn new(text: &str) -> Self {
        let name = if text.len() > MAX_BYTES { "-long-" } else { without_annotations(text) };
        let words =
            Vec::from_iter(split_words(name).iter().flat_map(|word| split_suffix(fold(word))));
        Self { joined: words.concat(), words }
    }

    /// Where this is among the column's own names, of which the earlier are preferred.
    pub fn rank_in(&self, column: Column) -> Option<usize> {
        column.names.iter().position(|name| fold(name) == self.joined)
    }

    pub fn is(&self, words: &Words) -> bool {
        words.has(&self.joined)
    }

    pub fn has(&self, words: &Words) -> bool {
        self.is(words) || self.words.iter().any(|word| words.has(word))
    }

    /// Whether it is made of words that headers use. Short ones may as well be ids.
    pub fn is_familiar(&self) -> bool {
        let is_known = self.words.iter().all(|word| vocabulary::is_known(word));
        (self.joined.len() > 3 && is_known) || self.ends_with_id()
    }

    /// Such as `id` or `paper_id`.
    pub fn ends_with_id(&self) -> bool {
        self.words.last().is_some_and(|last| last == "id") && !self.has_digits()
    }

    /// Such as `V2`, `_c1` or `1`.
    pub fn is_placeholder(&self) -> bool {
        let stem = self.without_digits();
        stem.is_empty() || (self.has_digits() && PLACEHOLDERS.has(stem))
    }

    /// Such as `Unnamed: 0` or `__index_level_0__`, or no name at all.
    pub fn names_row_numbers(&self) -> bool {
        self.joined.is_empty() || ROW_NUMBERS.has(self.without_digits())
    }

    /// Whether the two differ only as `gene1` and `gene2` do, or `user_a_id` and `user_b_id`.
    pub fn is_numbered_before(&self, other: &Self) -> bool {
        const MARKS: [(&str, &str); 5] =
            [("1", "2"), ("0", "1"), ("a", "b"), ("x", "y"), ("i", "j")];
        let pairs = self.words.iter().zip(&other.words);
        let differing = Vec::from_iter(pairs.filter(|(a, b)| a != b));
        let differs_in_mark =
            matches!(differing[..], [(a, b)] if MARKS.contains(&(a.as_str(), b.as_str())));
        let has_joined_mark = (self.joined.strip_suffix('a'))
            .is_some_and(|stem| stem.len() > 2 && other.joined.strip_suffix('b') == Some(stem));
        has_joined_mark
            || (differs_in_mark && self.words.len() == other.words.len() && self.words.len() > 1)
    }

    /// Whether it is an edge's own id, or another column of ids.
    pub fn names_ids(&self) -> bool {
        self.words.last().is_some_and(|last| IDS.has(last))
    }

    fn has_digits(&self) -> bool {
        self.joined.contains(|letter: char| letter.is_ascii_digit())
    }

    fn without_digits(&self) -> &str {
        self.joined.trim_end_matches(|letter: char| letter.is_ascii_digit())
    }
}

/// Leaves out units and types, as in `length (m)`, `weight:Double` or `author:START_ID(Person)`.
fn without_annotations(text: &str) -> &str {
    let name = text.split(['(', '[']).next().filter(|name| !name.is_empty()).unwrap_or(text);
    match name.rsplit_once(':') {
        Some((_, role @ ("START_ID" | "END_ID" | "ID"))) => role,
        Some((name, kind)) if TYPES.contains(&kind.to_lowercase().as_str()) => name,
        _ => name,
    }
}

/// Splits at marks, before a capital that follows a small letter, and around digits.
fn split_words(name: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let mut previous: Option<char> = None;
    for letter in name.chars() {
        if letter.is_whitespace() || letter.is_ascii_punctuation() {
            previous = None;
            continue;
        }
        let continues_word = previous.is_some_and(|previous| {
            previous.is_ascii_digit() == letter.is_ascii_digit()
                && (previous.is_uppercase() || !letter.is_uppercase())
        });
        match words.last_mut() {
            Some(word) if continues_word => word.push(letter),
            _ => words.push(letter.into()),
        }
        previous = Some(letter);
    }
    words
}

/// Only a known word is split off, so that `Madrid` does not become a column of ids.
fn split_suffix(word: String) -> Vec<String> {
    for suffix in SUFFIXES {
        if let Some(stem) = word.strip_suffix(suffix)
            && stem.len() > 2
            && vocabulary::is_known(stem)
        {
            return vec![stem.to_owned(), suffix.to_owned()];
        }
    }
    vec![word]
}
