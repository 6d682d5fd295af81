//! Text in cells. Most of it is kept once for the whole workbook, and cells give its index.

use std::io;

use super::xml::{Element, Xml};
use crate::source::refusal;

/// The memory that shared strings may take, with their offsets.
const MAX_SHARED_BYTES: usize = 1 << 30;

#[derive(Default)]
pub(super) struct SharedStrings {
    text: String,
    /// Where each string ends in `text`.
    ends: Vec<usize>,
}

impl SharedStrings {
    /// The count that the part declares is never used.
    pub fn read(mut xml: Xml) -> io::Result<Self> {
        let mut strings = Self::default();
        while let Some(element) = xml.next()? {
            if element.name() != "si" {
                continue;
            }
            strings.text.push_str(&read_string(&mut xml, &element)?);
            strings.ends.push(strings.text.len());
            if strings.text.len() + size_of_val(&strings.ends[..]) > MAX_SHARED_BYTES {
                return Err(refusal("its strings are past the limit of 1 GiB; save it as CSV"));
            }
        }
        Ok(strings)
    }

    pub fn get(&self, index: usize) -> Option<&str> {
        let end = *self.ends.get(index)?;
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        Some(&self.text[start..end])
    }
}

/// Joins the runs of a string, which differ only in their fonts.
pub(super) fn read_string(xml: &mut Xml, string: &Element) -> io::Result<String> {
    let mut text = String::new();
    while let Some(element) = xml.next_in(string)? {
        match element.name() {
            "t" => xml.read_text(&element, &mut text)?,
            // A guide to pronunciation, which Japanese Excel adds unasked.
            "rPh" => xml.skip(&element)?,
            _ => {}
        }
    }
    Ok(unescape(text))
}

/// A character that XML cannot hold is written as in `_x000D_`.
pub(super) fn unescape(text: String) -> String {
    if !text.contains("_x") {
        return text;
    }
    let mut plain = String::new();
    let mut rest = text.as_str();
    while let Some((before, after)) = rest.split_once("_x") {
        plain.push_str(before);
        match escaped_character(after) {
            Some((character, tail)) => {
                plain.push(character);
                rest = tail;
            }
            None => {
                plain.push_str("_x");
                rest = after;
            }
        }
    }
    plain + rest
}

/// Splits `000D_` off the start of `text`.
fn escaped_character(text: &str) -> Option<(char, &str)> {
    let (digits, tail) = text.split_at_checked(4)?;
    let code = digits.chars().try_fold(0, |code, digit| Some(code * 16 + digit.to_digit(16)?))?;
    Some((char::from_u32(code)?, tail.strip_prefix('_')?))
}
