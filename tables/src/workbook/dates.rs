//! Dates and times. A cell holds them as a number of days, and only its format tells them apart.

use std::collections::HashMap;
use std::io;

use chrono::{NaiveDate, NaiveTime, TimeDelta};

use super::xml::Xml;

const MILLIS_PER_DAY: f64 = 86_400_000.0;
/// The year 10000, where spreadsheets stop.
const MAX_DAYS: f64 = 2_958_466.0;

/// What a number format shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shown {
    /// Also a duration, which stays a number of days.
    Number,
    Date,
    Time,
    DateAndTime,
}

/// What each cell style shows, by the style's index.
pub(super) fn read_styles(mut xml: Xml) -> io::Result<Vec<Shown>> {
    let mut custom = HashMap::new();
    let mut styles = Vec::new();
    while let Some(list) = xml.next()? {
        if !matches!(list.name(), "numFmts" | "cellXfs") {
            continue;
        }
        while let Some(element) = xml.next_in(&list)? {
            let id = element.attribute("numFmtId")?.and_then(|id| id.parse().ok()).unwrap_or(0);
            if element.name() == "numFmt" {
                custom.insert(id, Shown::by_code(&element.required("formatCode")?));
            } else if element.name() == "xf" {
                styles.push(custom.get(&id).copied().unwrap_or(Shown::by_built_in(id)));
            }
        }
    }
    Ok(styles)
}

impl Shown {
    /// The formats of ECMA-376, part 1, section 18.8.30. Those from 27 to 36 and from 50 are Asian.
    fn by_built_in(id: u32) -> Self {
        match id {
            14..=17 | 27..=31 | 34..=36 | 50..=58 => Self::Date,
            18..=21 | 32 | 33 | 45 | 47 => Self::Time,
            22 => Self::DateAndTime,
            _ => Self::Number,
        }
    }

    /// Reads a code such as `yyyy-mm-dd` or `0.0 "days"`.
    fn by_code(code: &str) -> Self {
        let mut letters = String::new();
        let mut characters = code.chars().map(|character| character.to_ascii_lowercase());
        while let Some(character) = characters.next() {
            match character {
                // These take the next character literally.
                '\\' | '_' | '*' => _ = characters.next(),
                '"' => _ = characters.find(|&other| other == '"'),
                // A colour, a condition or a locale, unless it is an elapsed time such as `[h]`.
                '[' => {
                    let inside = String::from_iter(characters.by_ref().take_while(|&c| c != ']'));
                    if !inside.is_empty() && inside.chars().all(|unit| "hms".contains(unit)) {
                        return Self::Number;
                    }
                }
                ';' => break,
                _ => letters.push(character),
            }
        }
        // A time has zeros only as `ss.000`. So `0.0 m` is metres, with its quotes left out.
        if letters.split("s.").next().is_some_and(|start| start.contains(['0', '#', '?'])) {
            return Self::Number;
        }
        match (letters.contains(['y', 'd']), letters.contains(['h', 's'])) {
            (true, true) => Self::DateAndTime,
            (false, true) => Self::Time,
            (true, false) => Self::Date,
            (false, false) if letters.contains('m') => Self::Date,
            (false, false) => Self::Number,
        }
    }

    /// The number of `days` in ISO 8601, if it is a date or a time. What the format hides is kept.
    pub fn to_iso_8601(self, days: f64, counts_from_1904: bool) -> Option<String> {
        if self == Self::Number || !(0.0..MAX_DAYS).contains(&days) {
            return None;
        }
        let epoch = match counts_from_1904 {
            true => NaiveDate::from_ymd_opt(1904, 1, 1),
            // Excel counts a 29 February 1900, which there never was, as day 60.
            false => NaiveDate::from_ymd_opt(1899, 12, if days < 60.0 { 31 } else { 30 }),
        };
        let elapsed = TimeDelta::milliseconds((days * MILLIS_PER_DAY).round() as i64);
        let moment = epoch?.and_time(NaiveTime::MIN).checked_add_signed(elapsed)?;
        // chrono documents its `Debug` forms as ISO 8601.
        Some(match self {
            Self::Date if moment.time() == NaiveTime::MIN => format!("{:?}", moment.date()),
            Self::Time if days < 1.0 => format!("{:?}", moment.time()),
            _ => format!("{moment:?}"),
        })
    }
}
