//! Numbers with either decimal mark, and with marks between their thousands.

use crate::delimiter::Delimiter;
use crate::error::quoted;
use crate::options::TableOptions;

/// What separates thousands in any convention, and so is never a decimal mark.
const SPACERS: [char; 5] = [' ', '\'', '’', '\u{a0}', '\u{202f}'];

/// How a table's numbers are to be read where `1,234` or `1.234` could mean two things.
#[derive(Clone, Copy, Default)]
pub(crate) struct NumberFormat {
    /// The mark that is taken to start a fraction, even one of three digits.
    decimal: Option<char>,
    /// The mark that is taken to separate thousands.
    thousands: Option<char>,
    /// Some numbers have decimal commas, so `1.234` is not simply a fraction.
    has_decimal_commas: bool,
}

impl NumberFormat {
    /// The format of the column at `position`. Unless `trusts_rows`, the first `rows` can have a
    /// number refused, but never decide its value.
    pub fn detect(
        options: &TableOptions,
        delimiter: Delimiter,
        rows: &[Vec<String>],
        position: usize,
        trusts_rows: bool,
    ) -> Self {
        let column = || rows.iter().filter_map(|row| row.get(position));
        let groups_by = |mark| trusts_rows && column().any(|field| clear_grouping(field, mark));
        let with_comma =
            Self { decimal: Some(','), thousands: Some('.'), has_decimal_commas: true };
        let with_point = Self { decimal: Some('.'), thousands: Some(','), ..Self::default() };
        let shows_decimal_commas = delimiter.allows_decimal_comma()
            && rows.iter().flatten().any(|field| clear_decimal_comma(field));
        if options.decimal_comma {
            with_comma
        } else if options.decimal_point {
            with_point
        } else if shows_decimal_commas {
            let decimal = trusts_rows.then_some(',');
            Self { decimal, thousands: groups_by('.').then_some('.'), has_decimal_commas: true }
        } else {
            match (groups_by(','), groups_by('.')) {
                (true, false) => with_point,
                (false, true) => with_comma,
                _ => Self::default(),
            }
        }
    }

    /// Says what was taken to separate thousands, if anything was.
    pub fn note(self) -> Option<String> {
        self.thousands.map(|mark| format!("read a number such as `1{mark}234` as 1234"))
    }

    /// `name` is the column's, for messages.
    #[inline]
    pub fn parse(self, field: &[u8], name: &str, has_flags: bool) -> Result<f64, String> {
        if !self.has_decimal_commas
            && let Ok(Ok(number)) = str::from_utf8(field).map(str::parse::<f64>)
            && number.is_finite()
        {
            return Ok(number);
        }
        let text = String::from_utf8_lossy(field);
        let plain = self.to_plain(&text).map_err(|mark| ambiguous(&text, mark, name, has_flags))?;
        match plain.parse::<f64>() {
            Ok(number) if number.is_finite() => Ok(number),
            _ => Err(format!("the {name} {} is not a finite number", quoted(field))),
        }
    }

    /// The text with a decimal point and no other mark, or else the mark that is ambiguous.
    fn to_plain(self, text: &str) -> Result<String, char> {
        for mark in SPACERS.into_iter().chain([',', '.']) {
            let Some(ungrouped) = without_grouping(text, mark) else { continue };
            if SPACERS.contains(&mark) || self.thousands == Some(mark) {
                return Ok(ungrouped);
            }
            if clear_grouping(text, mark) {
                // Beside numbers of the other convention, it is left to be refused.
                return Ok(if self.decimal == Some(mark) { text.to_owned() } else { ungrouped });
            }
            if self.decimal != Some(mark) {
                return Err(mark);
            }
        }
        Ok(if self.decimal == Some('.') { text.to_owned() } else { text.replace(',', ".") })
    }
}

/// Whether a field is a number, with either decimal mark. Words such as `inf` and `NaN` are not.
pub fn is_number(field: &str) -> bool {
    let is_plain = field.replace(',', ".").parse::<f64>().is_ok();
    (is_plain && field.contains(|c: char| c.is_ascii_digit()))
        || clear_grouping(field, ',')
        || clear_grouping(field, '.')
}

/// The plain form of a number, if `mark` could be what separates its thousands.
fn without_grouping(text: &str, mark: char) -> Option<String> {
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let (whole, fraction) =
        text.split_once(|c| c != mark && matches!(c, '.' | ',')).unwrap_or((text, ""));
    let (first, rest) = whole.trim_start_matches(['-', '+']).split_once(mark)?;
    let is_grouped = (1..=3).contains(&first.len())
        && is_digits(first)
        && !first.starts_with('0')
        && rest.split(mark).all(|group| group.len() == 3 && is_digits(group))
        && is_digits(fraction);
    is_grouped.then(|| format!("{}.{fraction}", whole.replace(mark, "")))
}

/// Whether `mark` must separate thousands, as in `1,234.5` or `1,234,567`. Three points are not
/// taken so, since they also make an IP address.
fn clear_grouping(text: &str, mark: char) -> bool {
    let marks = text.matches(['.', ',']).count();
    marks > 1 && text.matches('.').count() != 3 && without_grouping(text, mark).is_some()
}

/// The comma in `1,5` must be a decimal mark, while that in `1,234` could separate thousands.
fn clear_decimal_comma(field: &str) -> bool {
    field.matches(['.', ',']).eq([","])
        && is_number(field)
        && field.split_once(',').is_some_and(|(_, fraction)| fraction.len() != 3)
}

#[cold]
fn ambiguous(text: &str, mark: char, name: &str, has_flags: bool) -> String {
    let whole = text.replace(mark, "");
    let fraction = text.replace(mark, ".");
    let (mark_name, for_whole, for_fraction) = match mark {
        ',' => ("comma", "--decimal-point", "--decimal-comma"),
        _ => ("point", "--decimal-comma", "--decimal-point"),
    };
    let fix = match has_flags {
        true => format!("say {for_whole} for {whole}, or {for_fraction} for {fraction}"),
        false => format!("write {whole} or {fraction}, with no comma in any number"),
    };
    let text = quoted(text);
    format!("the {mark_name} in the {name} {text} is ambiguous, as it could mark thousands; {fix}")
}
