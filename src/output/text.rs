//! Numbers and tables for people to read.

use unicode_width::UnicodeWidthStr;

const LINE_WIDTH: usize = 100;
const LABEL_WIDTH: usize = 10;
const MAX_ID_CHARACTERS: usize = 48;

#[derive(Clone, Copy)]
pub(crate) enum Align {
    Left,
    Right,
}

/// Each note on a line of its own, to follow a summary.
pub(crate) fn bracketed<'a>(notes: impl IntoIterator<Item = &'a String>) -> String {
    notes.into_iter().map(|note| format!("\n  ({note})")).collect()
}

/// Each note on a line of its own, to follow a table.
pub(crate) fn note_lines(notes: &[String]) -> String {
    notes.iter().map(|note| format!("  ({note})\n")).collect()
}

pub(crate) fn table(columns: &[(&str, Align)], rows: &[Vec<String>]) -> String {
    let headings = columns.iter().map(|column| column.0.to_owned()).collect();
    let rows = || std::iter::once(&headings).chain(rows);
    let width = |at| rows().filter_map(|row| row.get(at)).map(|cell: &String| cell.width()).max();
    let widths: Vec<_> = (0..columns.len()).filter_map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(columns).zip(&widths).map(|((cell, (_, align)), &width)| {
            // `format!` pads by characters, but those of some scripts are two columns wide.
            let padding = " ".repeat(width - cell.width());
            match align {
                Align::Left => format!("  {cell}{padding}"),
                Align::Right => format!("  {padding}{cell}"),
            }
        });
        cells.collect::<String>().trim_end().to_owned() + "\n"
    };
    rows().map(line).collect()
}

/// Paragraphs that are wrapped, and indented beside a label.
pub(crate) fn labelled(mut label: &str, paragraphs: &[String]) -> String {
    let mut text = String::new();
    for paragraph in paragraphs {
        let mut lines = vec![String::new()];
        for word in paragraph.split_inclusive(' ') {
            match lines.last_mut() {
                Some(line)
                    if line.is_empty()
                        || LABEL_WIDTH + line.chars().count() + word.len() <= LINE_WIDTH =>
                {
                    line.push_str(word);
                }
                _ => lines.push(word.to_owned()),
            }
        }
        for line in lines {
            text += &format!("{:LABEL_WIDTH$}{}\n", std::mem::take(&mut label), line.trim_end());
        }
    }
    text
}

pub(crate) fn shortened(id: &str) -> String {
    shortened_to(id, MAX_ID_CHARACTERS)
}

pub(crate) fn shortened_to(text: &str, characters: usize) -> String {
    match text.char_indices().nth(characters) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// A count and its noun, as in `1,000 edges`.
pub(crate) fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{} {}", grouped(count), if count == 1 { one } else { many })
}

/// With commas between the thousands.
pub(crate) fn grouped(count: u64) -> String {
    let mut digits = count.to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    digits
}

/// At least `digits` significant digits, with an exponent only for tiny or huge values.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    match value.abs().log10().floor() {
        15.0.. if value.is_finite() => format!("{value:.*e}", digits - 1),
        _ if value.fract() == 0.0 || !value.is_finite() => value.to_string(),
        ..-9.0 => format!("{value:.*e}", digits - 1),
        power => format!("{value:.*}", (digits as f64 - 1.0 - power).max(0.0) as usize),
    }
}

/// Three significant digits at most, with no zeros at the end.
pub(crate) fn short(value: f64) -> String {
    let rounded: f64 = format!("{value:.2e}").parse().unwrap_or(value);
    match rounded == 0.0 || (1e-4..1e6).contains(&rounded.abs()) {
        true => rounded.to_string(),
        false => format!("{rounded:e}"),
    }
}

pub(crate) fn bytes(count: u64) -> String {
    const UNITS: [&str; 5] = ["B", "kB", "MB", "GB", "TB"];
    let power = (count.max(1).ilog10() as usize / 3).min(UNITS.len() - 1);
    format!("{} {}", significant(count as f64 / 1000_f64.powi(power as i32), 3), UNITS[power])
}

pub(crate) fn seconds(seconds: f64) -> String {
    if seconds < 1.0 {
        format!("{:.0} ms", seconds * 1e3)
    } else {
        format!("{} s", significant(seconds, 3))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_well() {
        let edges = |count| counted(count, "edge", "edges");
        assert_eq!(
            [1, 999, 1000, 3_216_152].map(edges),
            ["1 edge", "999 edges", "1,000 edges", "3,216,152 edges"]
        );
        assert_eq!([0, 999, 1234, 56_789_000].map(bytes), ["0 B", "999 B", "1.23 kB", "56.8 MB"]);
        let values = [0.001_234_56, -12.345_6, 7.0, 1.5e-12, f64::INFINITY];
        assert_eq!(
            values.map(|value| significant(value, 3)),
            ["0.00123", "-12.3", "7", "1.50e-12", "inf"]
        );
    }
}
